"""Covers chosen with the radio bill in mind."""

from wsnsim_solvers.policies.priced.policy import Priced

__all__ = ["Priced"]
