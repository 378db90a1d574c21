"""What saving makes of links, descriptors, owners and permissions."""

import ctypes
import errno
import os
import struct

import pytest
from command import WORKSHOP, run

ACL, DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"
STRANGER, STRANGERS = 4321, 8765  # a user and a group

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")


@pytest.fixture(params=[("solve", "-", "--output"), ("convert", "-")], ids=["solve", "convert"])
def save(request):
    return lambda path, **options: run(*request.param, path, stdin=WORKSHOP, **options)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.lp"


def access(path):
    status = path.stat()
    return status.st_uid, status.st_gid, status.st_mode & 0o777


def grant(path, name, user):
    """As `setfacl -m u::rw,u:USER:rw,g::-,m::rw,o::-` would."""
    entries = [(0x01, 6, -1), (0x02, 6, user), (0x04, 0, -1), (0x10, 6, -1), (0x20, 0, -1)]
    packed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, name, packed)
    except OSError as error:
        if error.errno != errno.ENOTSUP:
            raise
        pytest.skip("this file system has no ACLs")
    return packed


def without_giving_away():
    """Leaves the program as unable to as any other user's."""
    drop_capability, to_chown = 24, 0
    assert ctypes.CDLL(None).prctl(drop_capability, to_chown, 0, 0, 0) == 0


@pytest.mark.parametrize(("exists", "mode"), [(True, 0o640), (False, 0o664)])
def test_a_chain_of_links_is_followed(save, path, exists, mode):
    real = path.parent / "sub" / "real"
    real.parent.mkdir()
    if exists:
        real.touch(mode)
    path.symlink_to("sub/next")
    real.with_name("next").symlink_to("real")
    save(path, umask=0o002)
    assert path.is_symlink() and real.with_name("next").is_symlink()
    assert "chairs" in real.read_text() and access(real)[2] == mode
    assert sorted(os.listdir(real.parent)) == ["next", "real"]


@pytest.mark.parametrize(("target", "cause"), [("none/b", "No such file"), ("a.lp", "Too many")])
def test_a_link_that_leads_nowhere_stays(save, path, target, cause):
    path.symlink_to(target)
    assert cause in save(path, code=1).stderr
    assert os.readlink(path) == target and os.listdir(path.parent) == [path.name]


@pytest.mark.parametrize(("process", "mode"), [("self", "w"), ("self", "a"), (os.getpid(), "a")])
def test_a_descriptor_keeps_what_else_is_printed(save, path, process, mode):
    log = path.with_name("log")
    with open(log, mode) as file:
        path.symlink_to(f"/proc/{process}/fd/{file.fileno()}")
        print("before", file=file, flush=True)
        save(path, pass_fds=[file.fileno()] if process == "self" else [])
        print("after", file=file)
    text = log.read_text()
    assert text.startswith("before\n") and text.endswith("\nafter\n") and "chairs" in text


def test_a_descriptor_for_reading_is_not_written(save, path):
    source = path.with_name("source")
    source.write_text("precious")
    with open(source) as file:
        path.symlink_to(f"/proc/self/fd/{file.fileno()}")
        assert "cannot be written" in save(path, code=1, pass_fds=[file.fileno()]).stderr
    assert source.read_text() == "precious"


@as_root
def test_the_owner_and_the_group_are_kept(save, path):
    path.touch(0o640)
    os.chown(path, STRANGER, STRANGERS)
    save(path)
    assert access(path) == (STRANGER, STRANGERS, 0o640) and "chairs" in path.read_text()


@as_root
@pytest.mark.parametrize(("old", "new"), [(0o660, 0o600), (0o664, 0o644), (0o604, 0o600)])
def test_another_group_gains_nothing(save, path, old, new):
    path.touch()
    path.chmod(old)
    os.chown(path, STRANGER, STRANGERS)
    save(path, preexec_fn=without_giving_away, extra_groups=[STRANGERS])
    assert access(path) == (0, STRANGERS, old)
    save(path, preexec_fn=without_giving_away)
    assert access(path) == (0, os.getegid(), new)


def test_an_acl_is_kept(save, path):
    path.touch()
    granted = grant(path, ACL, STRANGER)
    save(path)
    assert os.getxattr(path, ACL) == granted and "chairs" in path.read_text()


def test_the_folders_acl_is_not_added(save, path):
    path.touch(0o640)
    grant(path.parent, DEFAULT_ACL, STRANGER)
    save(path)
    assert ACL not in os.listxattr(path) and access(path)[2] == 0o640
