// Stand-ins for the two parts of static libraries that the wheel leaves out.

extern "C" {

/// libtiff's JBIG codec needs a library under the GPL. Such a TIFF is refused as one that cannot be decoded.
int TIFFInitJBIG(void* /*tiff*/, int /*scheme*/) { return 0; }

/// OpenCV asks for OpenGL's functions only when it is given a buffer on the graphics card.
void* glXGetProcAddressARB(const unsigned char* /*name*/) { return nullptr; }
}
