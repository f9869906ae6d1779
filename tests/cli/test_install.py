import os
import shutil

import pytest
from conftest import BUILD, SOURCE, call

OUTSIDE = SOURCE / "tests/outside"


def succeed(*words, **options):
    done = call(*words, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_outside(folder, *options):
    succeed("cmake", "-S", OUTSIDE, "-B", folder, *options)
    succeed("cmake", "--build", folder, "--parallel", os.cpu_count())
    assert succeed(folder / "example").startswith("cut 2, bound 0.80")


def check_demo(program, folder):
    pictures = succeed(program, "demo", "-o", "results", cwd=folder).split("The pictures:")[1].split()
    assert len(pictures) == 4 and all((folder / picture).read_bytes().startswith(b"\x89PNG") for picture in pictures)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    succeed("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved prefix")


def test_an_installation_runs_its_demo(prefix, tmp_path):
    (tmp_path / "link").symlink_to(prefix / "bin/sdcut")
    check_demo(tmp_path / "link", tmp_path)
    assert "SDCUT REGISTER" in (prefix / "share/man/man1/sdcut.1").read_text()


def test_find_package(prefix, tmp_path):
    build_outside(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert succeed(tmp_path / "applications") == "2 2 4 255 2\n"
    assert "opencv" not in succeed("ldd", tmp_path / "example")


def test_fetch_content(tmp_path):
    repository = shutil.copytree(SOURCE, tmp_path / "sdcut", ignore=lambda folder, names: [
        name for name in names if folder == str(SOURCE) and name.startswith((".", "build", "out"))])
    for words in (("init", "-b", "main"), ("add", "."), ("-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Copy")):
        succeed("git", *words, cwd=repository)
    build_outside(tmp_path / "build", f"-DSDCUT_GIT=file://{repository}", "-DSDCUT_APPS=OFF", "-DCMAKE_UNITY_BUILD=ON",
                  "-DCMAKE_BUILD_TYPE=Debug")


def test_the_deb_names_its_dependencies_and_runs(tmp_path):
    succeed("cpack", "-B", tmp_path, cwd=BUILD)
    package = next(tmp_path.glob("sdcut_*.deb"))
    depends = succeed("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libopencv-imgproc", "libvlfeat", "libjpeg"))
    succeed("dpkg-deb", "--extract", package, tmp_path / "root")
    check_demo(tmp_path / "root/usr/bin/sdcut", tmp_path)


def test_the_manual_shows_the_example_that_is_compiled():
    assert (OUTSIDE / "example.cpp").read_text() in (SOURCE / "docs/library.md").read_text()
