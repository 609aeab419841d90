from tests.scnd_web.policies import READERS, RUNNERS

POLICY = {
    (READERS, READERS): """
        scenarios:scenario scenarios:chart scenarios:export scenarios:workbook api:change-choices
        api:scenario-comparison api:scenario-export api:scenario-network
    """,
    (READERS, RUNNERS): "scenarios:list api:network-scenarios api:scenario",
    (RUNNERS, RUNNERS): """
        scenarios:run scenarios:options scenarios:cancel scenarios:preview scenarios:change
        scenarios:arrange scenarios:copy scenarios:delete api:scenario-runs api:scenario-cancel
    """,
}
