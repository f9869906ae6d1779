"""Adds to an unpacked wheel the notices of all the code in it that is not ours: notices.py FOLDER [PREFIX...]

It fails on a bundled library whose licence nobody has looked at. A PREFIX is a conda environment that libraries came from.
"""
import json
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

# Debian's source packages. Under the LGPL, a library must stay a file of its own, which a user can replace.
SHARED = {
    "brotli": "MIT", "cpp-httplib": "MIT", "fmtlib": "MIT", "lcms2": "MIT", "lerc": "Apache-2.0", "libdeflate": "MIT",
    "libexif": "LGPL-2.1-or-later", "libjpeg-turbo": "IJG AND BSD-3-Clause AND Zlib", "liblzf": "BSD-2-Clause",
    "libpng1.6": "libpng-2.0", "libwebp": "BSD-3-Clause", "libzstd": "BSD-3-Clause", "onetbb": "Apache-2.0",
    "openssl": "Apache-2.0", "vlfeat": "BSD-2-Clause", "xz-utils": "0BSD", "boost1.74": "BSL-1.0", "boost1.83": "BSL-1.0",
    "onednn": "Apache-2.0", "ocl-icd": "BSD-2-Clause",
    # libcurl, and what it links.
    "curl": "curl", "nghttp2": "MIT", "nghttp3": "MIT", "libpsl": "MIT", "libssh2": "BSD-3-Clause", "krb5": "MIT", "e2fsprogs": "MIT",
    "openldap": "OLDAP-2.8", "cyrus-sasl2": "BSD-Attribution-HPND-disclaimer", "p11-kit": "BSD-3-Clause", "libffi": "MIT",
    "rtmpdump": "LGPL-2.1-or-later", "keyutils": "LGPL-2.1-or-later", "gnutls28": "LGPL-2.1-or-later", "libtasn1-6": "LGPL-2.1-or-later",
    "libidn2": "LGPL-3.0-or-later", "libunistring": "LGPL-3.0-or-later", "nettle": "LGPL-3.0-or-later", "gmp": "LGPL-3.0-or-later",
    "gcc-12": "GPL-3.0-or-later WITH GCC-exception-3.1", "gcc-14": "GPL-3.0-or-later WITH GCC-exception-3.1",
}
CONDA = {"laszip": "Apache-2.0"}
# Debian's binary packages whose code is compiled or linked into ours.
COMPILED_IN = {
    "libeigen3-dev": "MPL-2.0", "libspectra-dev": "MPL-2.0", "liblbfgspp-dev": "MIT", "libnanoflann-dev": "BSD-2-Clause",
    "nlohmann-json3-dev": "MIT", "libfast-float-dev": "MIT", "libopencv-core-dev": "Apache-2.0", "libtiff-dev": "libtiff",
    "pybind11-dev": "BSD-3-Clause", "libxxhash-dev": "BSD-2-Clause",
}
HEADING = """This wheel contains the libraries below, unchanged. Each one's notice is in this folder, with the full texts of the
licences that they cite. The source of a Debian package is in Debian's archive under the name and version given here
('apt-get source NAME=VERSION'). The shared libraries are in sdcut.libs, where each can be replaced by another build.

"""


def ask_dpkg(*words: str) -> str:
    return subprocess.run(["dpkg-query", *words], capture_output=True, text=True).stdout


def debian_notice(package: str, notices: Path, licence: str | None = None) -> str:
    source, version = ask_dpkg("--show", "--showformat", "${source:Package} ${source:Version}", package).split()
    if licence is None and source not in SHARED:
        sys.exit(f"notices.py: {source} is bundled, but is not among the libraries whose licences allow that")
    text = Path(f"/usr/share/doc/{package.split(':')[0]}/copyright").read_text()
    (notices / f"{source}.txt").write_text(text)
    for name in re.findall(r"/usr/share/common-licenses/([\w.-]*\w)", text):
        if (cited := Path("/usr/share/common-licenses", name)).exists():
            shutil.copy(cited, notices)
    return f"{source} {version} (Debian): {licence or SHARED[source]}"


def conda_notice(name: str, prefixes: list[Path], notices: Path) -> str | None:
    for record in (json.loads(path.read_text()) for prefix in prefixes for path in prefix.glob("conda-meta/*.json")):
        if record["name"] in CONDA and any(Path(file).name == name for file in record["files"]):
            texts = sorted(Path(record["extracted_package_dir"], "info/licenses").iterdir())
            (notices / f"{record['name']}.txt").write_text("\n".join(path.read_text() for path in texts))
            return f"{record['name']} {record['version']} (conda-forge): {CONDA[record['name']]}"
    return None


def main() -> None:
    wheel, prefixes = Path(sys.argv[1]), [Path(word) for word in sys.argv[2:]]
    notices = next(wheel.glob("*.dist-info")) / "licenses"
    notices.mkdir(exist_ok=True)
    lines = [f"compiled in: {debian_notice(package, notices, licence)}" for package, licence in COMPILED_IN.items()]
    for library in sorted((wheel / "sdcut.libs").iterdir()):
        name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name, count=1)  # auditwheel adds a hash.
        owner = ask_dpkg("--search", f"*/lib/{sysconfig.get_config_var('MULTIARCH')}/{name}").split(": ")[0]
        notice = conda_notice(name, prefixes, notices) or debian_notice(owner, notices)
        lines.append(f"{library.name}: {notice}")
    (notices / "README.txt").write_text(HEADING + "\n".join(lines) + "\n")


main()
