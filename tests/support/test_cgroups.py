"""Limits, from mock files in the layouts of both versions."""

import math

import pytest

from submax.support import cgroups, cores, memory


@pytest.fixture
def system(tmp_path, monkeypatch):
    def system(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        cgroups.cpu_quota.cache_clear()

    monkeypatch.setattr(cgroups, "MOUNT", str(tmp_path))
    monkeypatch.setattr(cgroups, "MEMBERSHIP", str(tmp_path / "membership"))
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    yield system
    cgroups.cpu_quota.cache_clear()


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("", {}, 64),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "5000 100000"}, 1),
        ("0::/", {"cpu.max": "9000000 100000"}, 64),
        ("0::/", {"cpu.max": "100000 0"}, 64),
        ("0::/", {"cpu.max": "nonsense"}, 64),
        ("0::/job/step", {"job/cpu.max": "400000 100000", "job/step/cpu.max": "800000 100000"}, 4),
        ("0::/job", {"other/cpu.max": "100000 100000"}, 64),
        ("3:cpu,cpuacct:/docker/a", {"cpu/cpu.cfs_quota_us": 100000, "cpu/cpu.cfs_period_us": 50000}, 2),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 64),
        (
            "4:cpuset:/b\n3:cpu,cpuacct:/a",
            {"cpu,cpuacct/a/cpu.cfs_quota_us": 500000, "cpu,cpuacct/a/cpu.cfs_period_us": 100000},
            5,
        ),
    ],
)
def test_the_cpu_quota_caps_the_cores(system, membership, files, expected):
    system(membership, files)
    assert cores.core_count() == expected


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {"memory.max": "max", "memory.current": 700}, math.inf),
        ("0::/", {"memory.max": 1000}, 1000),
        ("0::/", {"memory.max": 1000, "memory.current": 700}, 300),
        ("0::/", {"memory.max": 1000, "memory.current": 1100}, 0),
        (
            "0::/",
            {
                "memory.max": 1000,
                "memory.current": 900,
                "memory.stat": "anon 400\nfile 500\nshmem 200\ninactive_file 250\nactive_file 50",
            },
            400,
        ),
        (
            "0::/a/b",
            {"a/memory.max": 1000, "a/memory.current": 900, "a/b/memory.max": 500, "a/b/memory.current": 50},
            100,
        ),
        (
            "5:memory:/docker/a",
            {
                "memory/memory.limit_in_bytes": 1000,
                "memory/memory.usage_in_bytes": 800,
                "memory/memory.stat": "inactive_file 7\ntotal_inactive_file 100\ntotal_active_file 20",
            },
            320,
        ),
    ],
)
def test_memory_in_use_is_not_free(system, membership, files, expected):
    system(membership, files)
    assert cgroups.memory_left() == expected
    assert expected == math.inf or memory.free_bytes() == expected
