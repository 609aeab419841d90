from tests.scnd_web.policies import ADMINS, ANYONE, READERS

POLICY = {
    (ANYONE, ANYONE): """
        accounts:login accounts:logout accounts:setup accounts:set-password
        accounts:sso accounts:sso-done
    """,
    (READERS, READERS): """
        accounts:account accounts:revoke-token
    """,
    (ADMINS, ADMINS): """
        accounts:people accounts:person accounts:teams accounts:team
    """,
}
