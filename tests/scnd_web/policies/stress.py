from tests.scnd_web.policies import READERS, RUNNERS

POLICY = {
    (READERS, READERS): "stress:test stress:workbook api:stress-workbook",
    (READERS, RUNNERS): "stress:ask api:stress-tests api:stress-test",
    (RUNNERS, RUNNERS): "stress:cancel stress:delete api:stress-cancel",
}
