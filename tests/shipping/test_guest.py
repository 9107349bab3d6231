"""Each flavour of the library in a C host's process."""
import signal
from types import SimpleNamespace

import pytest
from platforms import ROOT
from support import HERE, STRICT, run


@pytest.fixture(scope="module", params=["sketch", "sketch-bare"])
def host(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    compile_c = ["gcc", *STRICT, "-Idist/include", "-pthread"]
    link = ["-Ldist/lib", f"-l{request.param}", f"-Wl,-rpath,{ROOT}/dist/lib"]
    for program in ("process", "signals"):
        run(*compile_c, HERE / f"{program}.c", *link, "-o", folder / program)
    run(*compile_c, "-shared", "-fPIC", HERE / "plugin.c", *link, "-o", folder / "plugin.so")
    run(*compile_c, HERE / "loader.c", "-ldl", "-o", folder / "loader")
    return SimpleNamespace(folder=folder, bare=request.param.endswith("bare"), soname=f"lib{request.param}.so.0")


def test_the_first_call_can_be_raced(host):
    for _ in range(20):
        run(host.folder / "process", "raced_first_call")


@pytest.mark.parametrize("scenario", [
    "first_call_on_a_small_stack", "fork_before_the_first_call", "fork_after_the_first_call",
    "fork_while_another_thread_calls", "queries_on_a_read_only_mapping", "block_shared_by_two_processes", "long_run"])
def test_process(host, scenario):
    assert run(host.folder / "process", scenario) == ""


@pytest.mark.parametrize("scenario", [
    "handlers_set_before_the_first_call", "handlers_set_after_the_first_call", "crash_handler_on_its_own_stack",
    "timer_interrupts_calls", "signals_awaited_after_the_first_call"])
def test_signals(host, scenario):
    assert run(host.folder / "signals", scenario) == ""


def test_only_the_documented_handlers_are_installed(host):
    replaced = set(map(int, run(host.folder / "signals", "list_replaced_handlers").split()))
    assert replaced == (set() if host.bare else {signal.SIGSEGV, signal.SIGFPE, signal.SIGRTMIN})


def test_dlclose_is_safe_and_unloads_the_bare_flavour(host):
    outcome = run(host.folder / "loader", host.folder / "plugin.so", host.soname)
    assert outcome == ("unloaded\n" if host.bare else "loaded\n")


def test_footprint_under_a_limit_on_address_space(host):
    limit = 16384 if host.bare else 262144
    output = run("sh", "-c", f'ulimit -v {limit} && exec "$0" footprint', host.folder / "process")
    footprint = {name: int(value) for name, value in map(str.split, output.splitlines())}
    assert footprint["threads"] == (1 if host.bare else 2)
    assert footprint["address_kib"] < limit
    assert not host.bare or footprint["malloc_bytes"] == 0
