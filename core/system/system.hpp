// Everything that differs between operating systems. The rest of the project needs only C++20 and POSIX.
#pragma once

#include <cstddef>
#include <string>

namespace sdcut::detail {

/// The cores that this process may run on, and has the quota for.
int usable_cores();

/// The bytes that this process may take.
double usable_memory();

/// Asks for large pages under a large block, where the system has them. Reading the block at random, or
/// touching it for the first time, is then several times as quick.
void ask_for_large_pages(void* block, std::size_t bytes);

/// The folder of the running program, with its final slash and with links resolved. Where the system does not
/// say, it is found as a shell would find `first_argument`.
std::string program_folder(const char* first_argument);

/// The program that shows a URL in the user's browser.
const char* browser_opener();

/// Tells the processor that this thread is spinning.
inline void pause_briefly() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace sdcut::detail

// Marks a function whose plain loops should use the widest vectors that the processor has. The choice is made
// by the GNU C library's loader, before ThreadSanitizer is ready.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define SDCUT_WIDE __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define SDCUT_WIDE
#endif
