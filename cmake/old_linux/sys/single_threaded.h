/* Where this header exists, std::shared_ptr counts without atomic instructions until a second
 * thread starts. The variable came with glibc 2.32, and is used if the program runs on that.
 */
#pragma once
#pragma GCC system_header

extern "C" char pms_single_threaded asm("__libc_single_threaded")
    __attribute__((weak, visibility("default")));
inline bool pms_is_single_threaded() { return &pms_single_threaded && pms_single_threaded; }
#define __libc_single_threaded pms_is_single_threaded()
