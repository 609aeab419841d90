from tests.scnd_web.policies import ADMINS, ANYONE

POLICY = {
    (ANYONE, ANYONE): """
        health:healthz
    """,
    (ADMINS, ADMINS): """
        health:status
    """,
}
