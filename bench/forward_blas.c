/* Stands in for the OpenBLAS of casadi's wheel, which has no AVX, and hands the routines that Ipopt and MUMPS call to
 * that of scipy-openblas32, whose names begin with scipy_. `./dev bench-setup` builds it.
 *
 * The loader binds each name straight to its target, so the arguments need no declaration and a call costs no more. */

typedef void Routine(void);

#define FORWARD(name)                                        \
  Routine scipy_##name;                                      \
  static Routine* find_##name(void) { return scipy_##name; } \
  Routine name __attribute__((ifunc("find_" #name)));

FORWARD(dasum_)
FORWARD(daxpy_)
FORWARD(dcopy_)
FORWARD(ddot_)
FORWARD(dgemm_)
FORWARD(dgemmt_)
FORWARD(dgemv_)
FORWARD(dgesvd_)
FORWARD(dgetrf_)
FORWARD(dgetrs_)
FORWARD(dlamch_)
FORWARD(dlarfg_)
FORWARD(dnrm2_)
FORWARD(dorgqr_)
FORWARD(dormqr_)
FORWARD(dpotrf_)
FORWARD(dpotrs_)
FORWARD(dppsv_)
FORWARD(dscal_)
FORWARD(dswap_)
FORWARD(dsyev_)
FORWARD(dsymv_)
FORWARD(dsyrk_)
FORWARD(dsytrf_)
FORWARD(dtrsm_)
FORWARD(dtrsv_)
FORWARD(dtrtrs_)
FORWARD(idamax_)
FORWARD(ilaenv_)
FORWARD(openblas_get_config)
