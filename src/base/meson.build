library_sources += files(
  'blocked.c',
  'caller.c',
  'cgroup.c',
  'checkpoint.c',
  'dispatch.c',
  'error.c',
  'kernels.c',
  'kernels_avx2.c',
  'kernels_avx512.c',
  'monitor.c',
  'names.c',
  'order.c',
  'platform.c',
  'platform_windows.c',
  'threads.c',
)

# On Windows, GCC keeps AVX registers on a stack that it does not align for them.
if is_windows and cc.get_id() == 'gcc'
  add_project_arguments('-Wa,-muse-unaligned-vector-move', language: 'c')
endif

# MinGW's fma is not exact, and our sums in doubled precision rest on it.
if is_windows and host_machine.cpu_family() == 'x86_64'
  add_project_arguments('-Dfma=vr_fma', language: 'c')
endif
