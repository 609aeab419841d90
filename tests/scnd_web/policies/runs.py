from tests.scnd_web.policies import READERS, RUNNERS

POLICY = {
    (READERS, READERS): """
        runs:list runs:of-network runs:check runs:detail runs:progress runs:about api:runs
        runs:chart api:run-result api:run-input api:run-plans api:plan
    """,
    (READERS, RUNNERS): """
        api:network-runs api:run
    """,
    (RUNNERS, RUNNERS): """
        runs:start runs:cancel runs:delete api:run-cancel
    """,
}
