from tests.scnd_web.policies import ADMINS, CHOOSERS, READERS, RUNNERS

POLICY = {
    (READERS, READERS): """
        decisions:list decisions:front decisions:narrowing decisions:waiting decisions:compare
        decisions:plan decisions:plan-view decisions:workbook decisions:actions decisions:brief
        decisions:today-template decisions:today-view decisions:records api:run-front
        api:run-comparison api:plan-explanation api:plan-views api:plan-actions api:plan-workbook
        api:shortlist api:network-decisions api:decisions
    """,
    (READERS, RUNNERS): """
        decisions:today api:current-plan decisions:capacity-worth api:plan-capacity-worth
    """,
    (RUNNERS, RUNNERS): """
        decisions:add-plan decisions:what-if decisions:next-horizon decisions:today-enter
        decisions:today-remove api:run-additions api:run-variants api:plan-next-horizon
    """,
    (CHOOSERS, CHOOSERS): """
        decisions:shortlist decisions:choose api:plan-shortlist api:plan-choose
    """,
    (ADMINS, ADMINS): """
        decisions:erase api:erase-decisions
    """,
}
