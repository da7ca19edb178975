from nashqcp.games.interface import Profile
from nashqcp.games.table.payoffs import Table

def first_pure_equilibrium(table: Table) -> Profile | None: ...
