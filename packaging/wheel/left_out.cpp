// Stand-ins for the parts of static libraries that the wheel leaves out.
#include <cstddef>
#include <cstdio>

extern "C" {

/// libtiff's JBIG codec needs a library under the GPL. Such a TIFF is refused as one that cannot be decoded.
int TIFFInitJBIG(void* /*tiff*/, int /*scheme*/) { return 0; }

/// OpenCV asks for OpenGL's functions only when it is given a buffer on the graphics card.
void* glXGetProcAddressARB(const unsigned char* /*name*/) { return nullptr; }

/// Debian's static libtiff is compiled for programs, and expects `stderr` within its own file. The linker's
/// --wrap gives it this copy, so that it can go into Python's module too.
extern std::FILE* real_stderr asm("__real_stderr");
[[gnu::visibility("hidden")]] std::FILE* own_stderr asm("__wrap_stderr") = real_stderr;
}

// OpenCV offers large matrices to LAPACK through these, and uses its own code if they decline.
using std::size_t;
constexpr int kNotImplemented = 1;
int lapack_LU32f(float*, size_t, int, float*, size_t, int, int*) { return kNotImplemented; }
int lapack_LU64f(double*, size_t, int, double*, size_t, int, int*) { return kNotImplemented; }
int lapack_QR32f(float*, size_t, int, int, int, float*, size_t, float*, int*) { return kNotImplemented; }
int lapack_QR64f(double*, size_t, int, int, int, double*, size_t, double*, int*) { return kNotImplemented; }
int lapack_SVD32f(float*, size_t, float*, float*, size_t, float*, size_t, int, int, int) {
  return kNotImplemented;
}
int lapack_SVD64f(double*, size_t, double*, double*, size_t, double*, size_t, int, int, int) {
  return kNotImplemented;
}
int lapack_gemm32f(const float*, size_t, const float*, size_t, float, const float*, size_t, float, float*,
                   size_t, int, int, int, int) {
  return kNotImplemented;
}
int lapack_gemm64f(const double*, size_t, const double*, size_t, double, const double*, size_t, double,
                   double*, size_t, int, int, int, int) {
  return kNotImplemented;
}
int lapack_gemm32fc(const float*, size_t, const float*, size_t, float, const float*, size_t, float, float*,
                    size_t, int, int, int, int) {
  return kNotImplemented;
}
int lapack_gemm64fc(const double*, size_t, const double*, size_t, double, const double*, size_t, double,
                    double*, size_t, int, int, int, int) {
  return kNotImplemented;
}
int lapack_Cholesky32f(float*, size_t, int, float*, size_t, int, bool*) { return kNotImplemented; }
int lapack_Cholesky64f(double*, size_t, int, double*, size_t, int, bool*) { return kNotImplemented; }
