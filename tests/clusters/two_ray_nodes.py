"""Runs a `zoo` command on a Ray of two nodes, and kills one when a job asks: see `LoseTheNode`.

python -m tests.clusters.two_ray_nodes MARKER ...

Ray looks for its public address and its cloud, so start this only in a network namespace with loopback alone.
"""

import sys
import threading
import time
from pathlib import Path

import ray
from ray.cluster_utils import Cluster

from zoo.cli.main import main

NODE = {"num_cpus": 1, "object_store_memory": 80 * 2**20}


def kill_when_asked(cluster, node, marker):
    while not marker.exists():
        time.sleep(0.2)
    cluster.remove_node(node, allow_graceful=False)


if __name__ == "__main__":
    cluster = Cluster(initialize_head=True, head_node_args=NODE | {"include_dashboard": False})
    try:
        doomed = cluster.add_node(**NODE, resources={"doomed": 1})
        cluster.wait_for_nodes(timeout=300)
        threading.Thread(
            target=kill_when_asked, args=(cluster, doomed, Path(sys.argv[1])), daemon=True
        ).start()
        sys.exit(main([*sys.argv[2:], f"hydra.launcher.ray.init.address={cluster.address}"]))
    finally:
        ray.shutdown()
        cluster.shutdown()
