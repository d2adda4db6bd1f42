"""One side's state space of one net, in a process of its own, so that its peak memory is its own.

Prints the markings, whether there is a deadlock, and the seconds from the file to them.
"""

import json
import sys
import time


def ours(path):
    from railkernel.dependability import explore, read_net

    start = time.perf_counter()
    space = explore(read_net(path))
    return space.states, space.deadlocks > 0, time.perf_counter() - start


def storm(path):
    import stormpy
    import stormpy.gspn

    start = time.perf_counter()
    model, _ = stormpy.gspn.build_jani_model(stormpy.gspn.load_gspn_file(path))
    built = stormpy.build_model(model)
    is_dead = built.labeling.get_states("deadlock").get_number_of_set_bits() > 0
    return built.nr_states, is_dead, time.perf_counter() - start


if __name__ == "__main__":
    print(json.dumps({"ours": ours, "storm": storm}[sys.argv[1]](sys.argv[2])))
