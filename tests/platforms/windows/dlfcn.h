// As much of POSIX's dynamic loading as the C tests use, on Windows.
#define WIN32_LEAN_AND_MEAN
#include <stdint.h>
#include <windows.h>

#define dlopen(path, flags) ((void *)LoadLibraryA(path))
#define dlsym(library, name) ((void *)(uintptr_t)GetProcAddress(library, name))
#define dlclose(library) (!FreeLibrary(library))
