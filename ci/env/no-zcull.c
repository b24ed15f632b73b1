/* NVK's one use of this call asks for the depth-culling geometry. Mesa's kernel shim answers zeros, which NVK
 * divides by, so the question is refused instead. */
#include <errno.h>

int drmCommandRead(void) { return -EINVAL; }
