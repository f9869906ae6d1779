import json
import os
import shlex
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
    assert succeed(folder / "example") == "cut 2, bound 2\n"


def check_demo(program, folder):
    pictures = succeed(program, "demo", "-o", "results", cwd=folder).split("The pictures:")[1].split()
    assert len(pictures) == 5 and all((folder / picture).read_bytes().startswith(b"\x89PNG") for picture in pictures)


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
    succeed(tmp_path / "release_1")
    succeed(tmp_path / "release_2")
    assert succeed(tmp_path / "example_march_native") == succeed(tmp_path / "example_fsanitize_address") == "cut 2, bound 2\n"
    assert succeed(tmp_path / "plain") == "2 2 4\n"
    assert not any(name in succeed("ldd", tmp_path / "plain") for name in ("opencv", "libvl", "jpeg", "png", "gomp", "blas"))


@pytest.mark.parametrize("header, seen", [("numeric/parallel.hpp", True), ("sdp/run.hpp", False), ("registration/common/pose.hpp", False),
                                          ("sdcut/registration.hpp", False), ("io/file.hpp", False)])
def test_an_application_sees_only_the_headers_that_it_links(header, seen):
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    command = next(entry["command"] for entry in commands if "sdcut_bisection.dir" in entry["command"])
    folders = [word[2:] for word in shlex.split(command) if word.startswith("-I")]
    assert any(os.path.exists(f"{folder}/{header}") for folder in folders) == seen


def test_the_build_refuses_an_include_that_climbs_out(tmp_path):
    (tmp_path / "apps").mkdir()
    (tmp_path / "apps/a.cpp").write_text('#include "../core/src/solver.hpp"\n')
    assert "leaves its folder" in " ".join(call("cmake", f"-DROOT={tmp_path}", "-P", SOURCE / "cmake/walls.cmake").stderr.split())


def test_the_build_refuses_two_types_of_one_name(tmp_path):
    def complaint(*scopes):
        for name, scope in zip("ab", scopes):
            (tmp_path / f"apps/{name}.hpp").write_text(f"namespace {scope}{{\nstruct Twin {{}};\n}}  // namespace\n")
        return " ".join(call("cmake", f"-DROOT={tmp_path}", "-P", SOURCE / "cmake/walls.cmake").stderr.split())

    (tmp_path / "apps").mkdir()
    assert "both define Twin" in complaint("sdcut::app ", "sdcut::app ")
    assert complaint("sdcut::app ", "sdcut::detail ") == complaint("", "") == ""


def test_fetch_content(tmp_path):
    repository = shutil.copytree(SOURCE, tmp_path / "sdcut", ignore=lambda folder, names: [
        name for name in names if folder == str(SOURCE) and name.startswith((".", "build", "out"))])
    for words in (("init", "-b", "main"), ("add", "."), ("-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Copy")):
        succeed("git", *words, cwd=repository)
    build_outside(tmp_path / "build", f"-DSDCUT_GIT=file://{repository}", "-DSDCUT_APPS=OFF", "-DCMAKE_UNITY_BUILD=ON",
                  "-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_CXX_FLAGS_DEBUG=-O0")


def test_the_deb_names_its_dependencies_and_runs(tmp_path):
    succeed("cpack", "-B", tmp_path, cwd=BUILD)
    package = next(tmp_path.glob("sdcut_*.deb"))
    depends = succeed("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libopencv-imgproc", "libvlfeat", "libjpeg", "libcpp-httplib"))
    succeed("dpkg-deb", "--extract", package, tmp_path / "root")
    check_demo(tmp_path / "root/usr/bin/sdcut", tmp_path)
    for command in ("draw", "segment", "cosegment", "export", "register", "bisect", "solve", "info", "demo"):
        assert f"Usage: sdcut {command}" in succeed(tmp_path / "root/usr/bin/sdcut", command, "--help")


def test_the_manual_shows_the_example_that_is_compiled():
    assert (OUTSIDE / "example.cpp").read_text() in (SOURCE / "docs/library.md").read_text()
