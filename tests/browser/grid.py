"""Working a table's grid as a person does."""

from playwright.sync_api import expect

_PASTE = """text => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""
_COPY = """() => {
  const clipboardData = new DataTransfer();
  document.activeElement.dispatchEvent(new ClipboardEvent("copy", {clipboardData, bubbles: true}));
  return [clipboardData.getData("text/plain"), clipboardData.getData("text/html")];
}"""


class Grid:
    """Rows and columns count from 1, as on the page."""

    def __init__(self, page):
        self.page = page
        self.lines = page.locator("#grid .tabulator-row")
        self.problems = page.locator("#grid-problems")

    def visit(self, url):
        self.page.goto(url)
        expect(self.lines.first).to_be_visible()

    def open(self, label):
        self.page.get_by_role("navigation", name="Tables").get_by_role("link", name=label).click()
        expect(
            self.page.get_by_role("grid", name=label).get_by_role("gridcell").first
        ).to_be_visible()

    def cell(self, row, column):
        return self.lines.nth(row - 1).get_by_role("gridcell").nth(column - 1)

    def column(self, column):
        stored = '#grid .tabulator-row:not([data-state="is-spare"])'
        return self.page.locator(f"{stored} > :nth-child({column} of [role=gridcell])")

    def select(self, row, column):
        self.cell(row, column).click(position={"x": 8, "y": 8})
        if self.page.locator(".grid-input").count():
            self.page.keyboard.press("Escape")

    def type(self, text):
        """A tab in the text is the Tab key, and a new line is Enter."""
        for index, part in enumerate(text.split("\t")):
            if index:
                self.page.keyboard.press("Tab")
            self.page.keyboard.type(part)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def paste(self, text):
        self.page.evaluate(_PASTE, text)

    def copy(self):
        return self.page.evaluate(_COPY)

    def saved(self):
        expect(self.page.locator("#grid-status")).to_have_text("All changes saved")
