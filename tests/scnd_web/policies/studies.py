from tests.scnd_web.policies import READERS, RUNNERS

POLICY = {
    (READERS, READERS): """
        studies:list studies:of-network studies:study studies:study-export studies:comparison
        studies:comparison-export api:study-choices api:studies api:study-export api:comparisons
        api:comparison-export studies:comparison-chart
    """,
    (READERS, RUNNERS): """
        api:network-studies api:study api:network-comparisons api:comparison
    """,
    (RUNNERS, RUNNERS): """
        studies:new-study studies:study-cancel studies:study-delete studies:new-comparison
        studies:comparison-cancel studies:comparison-delete api:study-cancel api:comparison-cancel
    """,
}
