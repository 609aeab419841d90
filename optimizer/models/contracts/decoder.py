"""The default preset: greedy routing where the network is the paper's chain, else a dive."""

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoder, Encoding
from optimizer.heuristics.dive_decoder import DiveDecoder
from optimizer.modeling.builder import family_of
from optimizer.models.contracts.chain import beyond_the_chain
from optimizer.models.contracts.data import data_of
from optimizer.models.contracts.formulation import build
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.greedy import GreedyContracts
from optimizer.solver.matrices import compile_model
from optimizer.tables.network import Network


def decoder(network: Network, control: Control) -> Decoder:
    goals = goals_of(network)
    # The greedy decoder can check these but not aim for them.
    side_limits = goals.run_limits.keys() - {each.name for each in goals.objectives}
    unaimed = goals.limits or side_limits or data_of(network).contract_emissions.any()
    if unaimed or beyond_the_chain(network):
        return _diving(network, control)
    return GreedyContracts(network, control)


def _diving(network: Network, control: Control) -> Decoder:
    goals, (formulation, variables) = (
        goals_of(network),
        build(network, goals_of(network).all_limits),
    )
    names = [each.name for each in goals.objectives]
    # A dive rounds the choices of a single source as decisions, before any quantity.
    quantities = [each for each in formulation.usually_whole if each.name != "serves"]
    matrices = compile_model(formulation.model, names, quantities)
    switches = [
        matrices.layout(family_of(each))[0].reshape(each.shape) if each.size else each.astype(int)
        for each in (variables.contracts.on, variables.size)
    ]
    return DiveDecoder(network, control, matrices, switches, formulation.tables)


ENCODING = Encoding(decoder)
