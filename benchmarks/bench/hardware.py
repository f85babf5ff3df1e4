"""The host, as far as it explains the figures."""

import os
import platform
from pathlib import Path


def _fields() -> dict[str, str]:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    return {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}


def vector_sets() -> list[str]:
    """The vector instructions that the engine can use here, the widest first."""
    flags = _fields().get("flags", "").split()
    return [name for flag, name in [("avx512vbmi", "AVX-512"), ("avx2", "AVX2")] if flag in flags]


def processor() -> str:
    """The processor's name and its widest vector instructions."""
    return ", ".join([_fields().get("model name", platform.machine()), *vector_sets()[:1]])


def describe() -> str:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    return f"{processor()}, {cores} cores, {memory:.0f} GB, {platform.system()}; load {os.getloadavg()[0]:.1f} at start"
