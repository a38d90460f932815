import subprocess
import sys

KERNEL = """
import sys
from ssdh.compiled import kernel

@kernel
def double(number):
    return 2 * number

print(double(21), sum(double.stats.cache_hits.values()), "numba.np.linalg" in sys.modules)
"""


def test_a_second_process_loads_the_kernel_without_the_compiler(tmp_path):
    """This leans on numba's private cache, so it is the test to watch when numba is upgraded."""
    script = tmp_path / "doubling.py"
    script.write_text(KERNEL)
    runs = [subprocess.check_output([sys.executable, script], text=True) for _ in range(2)]
    assert runs == ["42 0 True\n", "42 1 False\n"]
