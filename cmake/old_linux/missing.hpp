// What the headers of glibc before 2.32, and of Linux before 5.9, lack. On such a system every C++
// file is compiled with this one first, and this folder is searched after the system's own.
//
// The program may still run on a newer kernel, so each new system call is tried all the same.
#pragma once
#pragma GCC system_header

#include <fcntl.h>
#include <linux/magic.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

// From 424 on, a system call has one number on all processors.
#ifndef SYS_pidfd_open
#define SYS_pidfd_open 434
#endif
#ifndef SYS_close_range
#define SYS_close_range 436
#endif
#ifndef SYS_pidfd_getfd
#define SYS_pidfd_getfd 438
#endif
#ifndef SO_BINDTOIFINDEX
#define SO_BINDTOIFINDEX 62
#endif
#ifndef STATX_ATTR_MOUNT_ROOT
#define STATX_ATTR_MOUNT_ROOT 0x2000
#endif
#ifndef F2FS_SUPER_MAGIC
#define F2FS_SUPER_MAGIC 0xF2F52010
#endif
#ifndef OVERLAYFS_SUPER_MAGIC
#define OVERLAYFS_SUPER_MAGIC 0x794c7630
#endif

#if !__GLIBC_PREREQ(2, 32)
extern "C" [[gnu::visibility("default")]] const char* const sys_sigabbrev[NSIG];
inline const char* sigabbrev_np(int number) { return sys_sigabbrev[number]; }
#endif

// The rest is for the portable build, whose glibc is 2.17.
#if !__GLIBC_PREREQ(2, 28) && defined(__x86_64__)
#define F_OFD_GETLK 36
#define F_OFD_SETLK 37
#define F_OFD_SETLKW 38
#define MFD_CLOEXEC 1
#define TIOCGPTPEER 0x5441
#define AT_STATX_FORCE_SYNC 0x2000
#define STATX_CTIME 0x80

struct statx {
  uint64_t before;
  uint64_t stx_attributes;
  uint64_t between[5];
  uint64_t stx_attributes_mask;
  uint64_t after[24];
};

inline int statx(int folder, const char* path, int flags, unsigned mask, struct statx* status) {
  constexpr long number = 332;
  return syscall(number, folder, path, flags, mask, status);
}

inline int memfd_create(const char* name, unsigned flags) {
  return syscall(SYS_memfd_create, name, flags);
}

// The kernel never cuts short a request for 256 bytes or fewer, which is all that getentropy takes.
inline int getentropy(void* bytes, size_t count) {
  return syscall(SYS_getrandom, bytes, count, 0) < 0 ? -1 : 0;
}

extern "C" [[gnu::weak, gnu::visibility("default")]] int pms_set_default_attributes(
    const pthread_attr_t*) asm("pthread_setattr_default_np");
#define pthread_setattr_default_np(attributes) \
  (pms_set_default_attributes != nullptr ? pms_set_default_attributes(attributes) : -1)
#endif
