from tests.scnd_web.policies import ANYONE, EDITORS, READERS

POLICY = {
    (ANYONE, ANYONE): """
        experts:questionnaire
    """,
    (READERS, READERS): """
        experts:scores api:weights api:experts
    """,
    (READERS, EDITORS): """
        experts:overview experts:answers
    """,
    (EDITORS, EDITORS): """
        api:expert-link
    """,
}
