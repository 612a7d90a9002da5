"""The options of `size` and `rank`."""

from plantassign.cli.arguments.common import Commands, add_columns, add_command, add_json, add_outputs


def add(commands: Commands) -> None:
    command = add_command(commands, "size", "sizing:size", "choose the units of a new multiproduct line")
    command.add_argument("case", metavar="CASE", help="products, demands and stages")
    add_columns(command)
    add_json(command)
    add_outputs(command)
    command.add_argument("--design", metavar="FILE", help="score this design, and do not search")
    command.add_argument(
        "--method", choices=["auto", "exact", "ga", "nsga2"], default="auto", help="auto is exact"
    )
    command.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    command.add_argument("--time-limit", type=float, metavar="SECONDS", help="default: 300")
    ga = command.add_argument_group("settings of --method ga")
    ga.add_argument("--preset", metavar="NAME", help="tuned (the default), wang or ponsich")
    ga.add_argument(
        "--horizon-handling",
        metavar="WAY",
        help="elimination, penalty, relaxation, tournament or two-objectives",
    )
    ga.add_argument("--max-evaluations", type=int, metavar="N", help="stop after rating so many designs")
    front = command.add_argument_group("settings of --method nsga2")
    front.add_argument("--preferences", metavar="FILE", help="the objectives, with their weights and bounds")
    front.add_argument(
        "--population", type=int, metavar="N", help="designs in each generation (default: 500)"
    )
    front.add_argument("--generations", type=int, metavar="N", help="generations to run (default: 200)")

    command = add_command(commands, "rank", "sizing:rank", "rank a result's designs by your own weights")
    command.add_argument("result", metavar="RESULT", help="a saved result with alternatives or a front")
    command.add_argument(
        "preferences", metavar="PREFERENCES", help="the criteria, with their weights and bounds"
    )
    add_json(command)
