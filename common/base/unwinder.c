/* Lets exceptions and the end of a thread pass between a program and a library of ours, which has
 * its own copy of libgcc's unwinder. The linker's --wrap sends that library's calls here.
 *
 * One unwinder calls back into the code of each frame, which hands its context on to the unwinder
 * that it is linked to. Copies of libgcc's understand each other, but LLVM's and libunwind's do
 * not. So if the process has an unwinder when the library is loaded, the library uses that one.
 */
#include <dlfcn.h>
#include <stdbool.h>
#include <stddef.h>
#include <unwind.h>

/* The same names as in CMakeLists.txt. */
// clang-format off
#define EACH_FUNCTION(DO) \
  DO(Backtrace) DO(GetIPInfo) DO(GetLanguageSpecificData) DO(GetRegionStart) DO(RaiseException) \
  DO(Resume) DO(Resume_or_Rethrow) DO(SetGR) DO(SetIP)
// clang-format on

#define DECLARE_OWN(name) extern __typeof__(_Unwind_##name) __real__Unwind_##name;
EACH_FUNCTION(DECLARE_OWN)

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define MEMBER(name) __typeof__(_Unwind_##name)* name;
typedef struct {
  EACH_FUNCTION(MEMBER)
} Unwinder;

#define OWN(name) __real__Unwind_##name,
static Unwinder unwinder = {EACH_FUNCTION(OWN)};

__attribute__((constructor)) static void choose_unwinder(void) {
  Unwinder found;
  bool is_whole = true;
#define FIND(name) \
  is_whole =       \
      is_whole && (found.name = (__typeof__(found.name))dlsym(RTLD_DEFAULT, "_Unwind_" #name));
  EACH_FUNCTION(FIND)
  if (is_whole) unwinder = found;
  dlerror(); /* Or the program would take a failure for its own. */
}

typedef struct _Unwind_Context Context;
typedef struct _Unwind_Exception Exception;

static _Unwind_Reason_Code stop_at_once(Context* context, void* unused) {
  (void)context, (void)unused;
  return _URC_END_OF_STACK;
}

/* A copy of libgcc learns the sizes of the registers when it first walks a stack. Without them it
 * would abort here, in an unwinding that another copy has begun.
 */
void __wrap__Unwind_SetGR(Context* context, int index, _Unwind_Word value) {
  unwinder.Backtrace(stop_at_once, NULL);
  unwinder.SetGR(context, index, value);
}

void __wrap__Unwind_SetIP(Context* context, _Unwind_Ptr value) { unwinder.SetIP(context, value); }

_Unwind_Ptr __wrap__Unwind_GetIPInfo(Context* context, int* is_before) {
  return unwinder.GetIPInfo(context, is_before);
}

void* __wrap__Unwind_GetLanguageSpecificData(Context* context) {
  return unwinder.GetLanguageSpecificData(context);
}

_Unwind_Ptr __wrap__Unwind_GetRegionStart(Context* context) {
  return unwinder.GetRegionStart(context);
}

_Unwind_Reason_Code __wrap__Unwind_RaiseException(Exception* thrown) {
  return unwinder.RaiseException(thrown);
}

void __wrap__Unwind_Resume(Exception* thrown) { unwinder.Resume(thrown); }

_Unwind_Reason_Code __wrap__Unwind_Resume_or_Rethrow(Exception* thrown) {
  return unwinder.Resume_or_Rethrow(thrown);
}
