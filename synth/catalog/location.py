"""Where a catalogue lies: its address for SQLite, and whether its disk is this machine's own."""

import os
from pathlib import PurePath, PureWindowsPath
from urllib.parse import quote

# File systems that only one machine can mount. Any other is taken for a shared one.
_LOCAL_FILE_SYSTEMS = frozenset(
    """apfs bcachefs btrfs exfat ext2 ext3 ext4 f2fs fat fat32 hfs jfs msdos ntfs ntfs3 overlay
    ramfs refs tmpfs ufs vfat xfs zfs""".split()  # noqa: SIM905
)


def address(path: PurePath, mode: str) -> str:
    r"""The URI of an absolute path, with `mode` as its query.

    SQLite refuses a URI that names a host, as `Path.as_uri` makes of \\server\share. So the host
    stays in the path, after an empty authority: file:////server/share.
    """
    text = path.as_posix()
    if isinstance(path, PureWindowsPath):
        if text.upper().startswith("//?/UNC/"):
            text = "//" + text[len("//?/UNC/") :]
        text = text.removeprefix("//?/")
        if not text.startswith("//"):
            text = "/" + text
    return f"file://{quote(os.fsencode(text), safe='/:')}?{mode}"


def is_local(path: PurePath) -> bool:
    """Whether the path is known to lie on a disk of this machine.

    A write-ahead log keeps its index in shared memory, so SQLite supports it only there.
    """
    import psutil

    try:
        mounts = psutil.disk_partitions(all=True)
    except (OSError, psutil.Error):
        return False
    holding = [mount for mount in mounts if path.is_relative_to(mount.mountpoint)]
    if not holding:
        return False  # such as \\server\share, which has no drive letter
    # Of two mounts on one folder, the later hides the earlier.
    mount = max(reversed(holding), key=lambda mount: len(mount.mountpoint))
    return mount.fstype.lower() in _LOCAL_FILE_SYSTEMS and "remote" not in mount.opts.split(",")
