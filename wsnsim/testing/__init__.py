"""The contract that every solver, policy, protocol and process must keep, for a plug-in's own tests."""

from wsnsim.testing.policies import check_policy
from wsnsim.testing.processes import check_process
from wsnsim.testing.protocols import check_protocol
from wsnsim.testing.solvers import check_solver

__all__ = ["check_policy", "check_process", "check_protocol", "check_solver"]
