from tests.scnd_web.policies import EDITORS, READERS

POLICY = {
    (READERS, EDITORS): "api:mappings api:mapping",
    (EDITORS, EDITORS): """
        imports:upload imports:accept imports:map imports:network imports:table imports:mapping
        api:import api:import-guess
    """,
}
