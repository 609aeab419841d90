import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.judged import judged_producers


def answer(page, pair, choice, strength=None):
    group = page.get_by_role("group", name=pair)
    group.get_by_role("radio", name=choice, exact=True).check()
    if strength:
        group.get_by_role("radio", name=f"{strength},").check()


def test_an_expert_answers_on_a_phone_and_the_analyst_sees_the_scores(
    site, page, new_page, console_errors
):
    document = judged_producers()
    del document["tables"]["experts"], document["tables"]["judgments"]
    network = site.upload(document)
    site.admit(page, "analyst")
    page.goto(f"{site.url}/networks/{network}/experts/")
    page.get_by_label("Expert's name or post").fill("Buyer")
    page.get_by_role("button", name="Add expert").click()
    page.get_by_label("New criterion of agility").fill("<b>Reach</b>")
    page.get_by_role("button", name="Add criterion of agility").click()
    page.get_by_role("button", name="Create link for Buyer").click()
    assert_accessible(page)

    phone = new_page(viewport={"width": 360, "height": 700}, has_touch=True)
    phone.goto(page.locator("#secret").input_value())
    phone.get_by_role("link", name="Start").click()
    saving = phone.locator("#saving")
    answer(phone, "Speed or Range", "Speed", 2)
    answer(phone, "Range or <b>Reach</b>", "Range", 2)
    answer(phone, "Speed or <b>Reach</b>", "<b>Reach</b>", 4)
    # The eigenvalue is 1 + 16^(1/3) + 16^(-1/3), and the random index 0.52.
    expect(saving).to_have_text("Saved. Inconsistent: ratio 0.881")
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    assert_accessible(phone)
    advice = phone.get_by_role("listitem").filter(has_text="Speed or <b>Reach</b>")
    advice.get_by_role("button", name="Use this").click()
    expect(saving).to_have_text("Saved. Consistent: ratio 0.000")
    phone.reload()
    expect(phone.get_by_text("moderately to strongly more important (4)")).to_be_visible()

    phone.get_by_role("link", name="Next").click()
    expect(phone.get_by_role("heading", name="Who is better on Speed?")).to_be_visible()
    phone.wait_for_load_state()
    phone.context.set_offline(True)
    answer(phone, "Thrift or Swift", "Swift")
    expect(saving).to_contain_text("no connection")
    phone.context.set_offline(False)
    for following in ("Range", "<b>Reach</b>"):
        phone.get_by_role("link", name="Next").click()
        expect(phone.get_by_role("heading", name=f"Who is better on {following}?")).to_be_visible()
        phone.wait_for_load_state()
        answer(phone, "Thrift or Swift", "Equal")
    phone.get_by_role("link", name="Finish").click()
    expect(phone.get_by_text("Every step has enough answers")).to_be_visible()
    console_errors[:] = [each for each in console_errors if "DISCONNECTED" not in each]

    # Speed counts 4/7 and Swift has 3/4 of it; the other 3/7 is shared equally.
    page.get_by_role("link", name="Scores").click()
    expect(page.get_by_role("row", name="Swift")).to_contain_text("0.643")
    assert_accessible(page)
    scores = site.api().get(f"networks/{network}/weights/").json()["scores"]
    assert scores[1]["agility"] == pytest.approx(9 / 14)
