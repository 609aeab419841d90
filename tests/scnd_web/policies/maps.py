from tests.scnd_web.policies import EDITORS, READERS, RUNNERS

POLICY = {
    (READERS, READERS): "api:input",
    (RUNNERS, RUNNERS): "maps:greenfield maps:proposals api:greenfield",
    (EDITORS, EDITORS): "maps:customer-list maps:add-sites api:greenfield-sites",
}
