/* A library of AMPL's imported functions, as a property package has. */

#include <funcadd.h>
#include <string.h>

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

/* x^2 times the length of a word that comes first, as a substance's name does. It has no value for a negative x. */
static real weighted(arglist* arguments) {
  const real x = arguments->ra[arguments->at[1]], weight = (real)strlen(arguments->sa[-1 - arguments->at[0]]);
  if (x < 0) arguments->Errmsg = "outside the table";
  if (arguments->derivs) arguments->derivs[0] = 2 * weight * x;
  if (arguments->hes) arguments->hes[0] = 2 * weight;
  return weight * x * x;
}

void funcadd(AmplExports* ae) {
  addfunc("cubic", cubic, FUNCADD_REAL_VALUED, 2, 0);
  addfunc("weighted", weighted, FUNCADD_STRING_ARGS, 2, 0);
}
