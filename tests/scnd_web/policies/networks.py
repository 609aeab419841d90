from tests.scnd_web.policies import ADMINS, EDITORS, READERS, RUNNERS

POLICY = {
    (READERS, READERS): """
        networks:list networks:template networks:detail networks:check networks:export
        networks:contents networks:tables networks:table networks:table-export networks:rows
        networks:matrix api:models api:model-template api:network-check api:network-export
        api:table-export networks:more networks:history api:history api:history-entry
        api:history-rows
    """,
    (READERS, EDITORS): """
        networks:settings api:networks api:network api:table api:table-row networks:history-entry
    """,
    (EDITORS, EDITORS): """
        networks:new networks:copy networks:rename networks:delete networks:add-periods
        networks:save networks:paste networks:consequences networks:move api:network-copy
        networks:deleted networks:restore api:deleted-networks api:network-restore api:history-undo
    """,
    (ADMINS, ADMINS): "networks:erase api:deleted-network",
    (RUNNERS, RUNNERS): "networks:team",
    (READERS, RUNNERS): "api:network-team",
}
