from tests.scnd_web.policies import ANYONE, READERS

POLICY = {
    (ANYONE, ANYONE): """
        schema api-docs
    """,
    (READERS, READERS): """
        home
    """,
}
