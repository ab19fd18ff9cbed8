import os
import subprocess
import sys

SCRIPT = """
import os, sys, numpy, torch

def no_network(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.connect"):
        os._exit(9)

def state():
    return {**os.environ}, torch.save, torch.get_num_threads(), numpy.get_printoptions(), str(torch.ones(99))

from zoo.nets.yolo import Yolo
import torch._dynamo  # sets a variable of its own on import
sys.addaudithook(no_network)
before = state()
Yolo(2)
assert state() == before
"""


def test_ultralytics_leaves_the_process_the_home_folder_and_the_network_alone(tmp_path):
    environment = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"}
    subprocess.run([sys.executable, "-c", SCRIPT], env=environment | {"HOME": str(tmp_path)}, check=True)
    assert not list(tmp_path.iterdir())
