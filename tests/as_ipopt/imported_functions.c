/* A library of AMPL's imported functions, as a property package has. */

#include <funcadd.h>

/* x^3 y */
static real cubic(arglist* arguments) {
  const real x = arguments->ra[0], y = arguments->ra[1];
  if (arguments->derivs) {
    arguments->derivs[0] = 3 * x * x * y;
    arguments->derivs[1] = x * x * x;
  }
  if (arguments->hes) {
    arguments->hes[0] = 6 * x * y;
    arguments->hes[1] = 3 * x * x;
    arguments->hes[2] = 0;
  }
  return x * x * x * y;
}

void funcadd(AmplExports* ae) { addfunc("cubic", cubic, FUNCADD_REAL_VALUED, 2, 0); }
