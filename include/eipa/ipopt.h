/* The C interface of Ipopt 3.14, served by eipa. Link the target eipa::ipopt, or -leipa_ipopt. The folder as-ipopt
 * has the same functions under Ipopt's names; docs/from-ipopt.md says what differs there.
 *
 * It matches an Ipopt built with doubles and 32-bit indices, so code compiled against Ipopt's header needs only to be
 * linked again. Separate problems are independent, and each serves one thread at a time. */
#ifndef EIPA_IPOPT_H
#define EIPA_IPOPT_H

#include <stdbool.h>

#include "export.hpp"

#ifdef __cplusplus
extern "C" {
#endif

typedef double ipnumber;
typedef int ipindex;
typedef void* UserDataPtr;
typedef struct IpoptProblemInfo* IpoptProblem;

enum ApplicationReturnStatus {
  Solve_Succeeded = 0,
  Solved_To_Acceptable_Level = 1,
  Infeasible_Problem_Detected = 2,
  Search_Direction_Becomes_Too_Small = 3,
  Diverging_Iterates = 4,
  User_Requested_Stop = 5,
  Feasible_Point_Found = 6, /* Never returned. */
  Maximum_Iterations_Exceeded = -1,
  Restoration_Failed = -2,        /* Only under Ipopt's name. */
  Error_In_Step_Computation = -3, /* Never returned. */
  Maximum_CpuTime_Exceeded = -4,
  Maximum_WallTime_Exceeded = -5,
  Not_Enough_Degrees_Of_Freedom = -10, /* Never returned. */
  Invalid_Problem_Definition = -11,
  Invalid_Option = -12,
  Invalid_Number_Detected = -13,
  Unrecoverable_Exception = -100, /* Only under Ipopt's name. */
  NonIpopt_Exception_Thrown = -101,
  Insufficient_Memory = -102,
  Internal_Error = -199
};

enum AlgorithmMode { RegularMode = 0, RestorationPhaseMode = 1 };

/* A callback returns false if it has no value at x, and the solver backs off. new_x is false only if the previous call
 * of any of the five had the same x. */
typedef bool (*Eval_F_CB)(ipindex n, ipnumber* x, bool new_x, ipnumber* objective, UserDataPtr user_data);
typedef bool (*Eval_Grad_F_CB)(ipindex n, ipnumber* x, bool new_x, ipnumber* gradient, UserDataPtr user_data);
typedef bool (*Eval_G_CB)(ipindex n, ipnumber* x, bool new_x, ipindex m, ipnumber* g, UserDataPtr user_data);

/* These two are first called with x and values NULL, to fill rows and columns, and from then on with rows and columns
 * NULL. Repeated positions are summed. The Hessian is one triangle of weight * f'' + sum lambda[i] * g[i]''. */
typedef bool (*Eval_Jac_G_CB)(ipindex n, ipnumber* x, bool new_x, ipindex m, ipindex entries, ipindex* rows,
                              ipindex* columns, ipnumber* values, UserDataPtr user_data);
typedef bool (*Eval_H_CB)(ipindex n, ipnumber* x, bool new_x, ipnumber weight, ipindex m, ipnumber* lambda,
                          bool new_lambda, ipindex entries, ipindex* rows, ipindex* columns, ipnumber* values,
                          UserDataPtr user_data);

/* Runs at the start and after each iteration, and returns false to stop. mode is an AlgorithmMode. dual_step_length
 * is that of the bounds' multipliers, and trials counts the points that were tried since the last call. */
typedef bool (*Intermediate_CB)(ipindex mode, ipindex iteration, ipnumber objective, ipnumber violation,
                                ipnumber stationarity, ipnumber barrier, ipnumber step_norm, ipnumber shift,
                                ipnumber dual_step_length, ipnumber step_length, ipindex trials, UserDataPtr user_data);

/* The release of Ipopt whose interface this is. Any pointer may be NULL. */
EIPA_EXPORT void GetIpoptVersion(int* major, int* minor, int* release);

/* Describes: minimise f(x) subject to g_lower <= g(x) <= g_upper and x_lower <= x <= x_upper. The bounds are copied;
 * one at or beyond 1e19 in size is absent. index_style is the number of the first row and column, 0 or 1. Without
 * eval_h the Hessian is approximated. Returns NULL if a size is out of range, or a bound or callback is missing. */
EIPA_EXPORT IpoptProblem CreateIpoptProblem(ipindex n, const ipnumber* x_lower, const ipnumber* x_upper, ipindex m,
                                            const ipnumber* g_lower, const ipnumber* g_upper, ipindex jacobian_entries,
                                            ipindex hessian_entries, ipindex index_style, Eval_F_CB eval_f,
                                            Eval_G_CB eval_g, Eval_Grad_F_CB eval_grad_f, Eval_Jac_G_CB eval_jac_g,
                                            Eval_H_CB eval_h);
EIPA_EXPORT void FreeIpoptProblem(IpoptProblem problem);

/* These take Ipopt's names and eipa's. They return false for an unknown name or a bad value. */
EIPA_EXPORT bool AddIpoptStrOption(IpoptProblem problem, const char* name, const char* value);
EIPA_EXPORT bool AddIpoptNumOption(IpoptProblem problem, const char* name, ipnumber value);
EIPA_EXPORT bool AddIpoptIntOption(IpoptProblem problem, const char* name, ipindex value);

/* Sends the output to a file too, at a level of its own. Returns false if the file cannot be written. */
EIPA_EXPORT bool OpenIpoptOutputFile(IpoptProblem problem, const char* file_name, int print_level);

/* Gives the factors for nlp_scaling_method=user-scaling. Either array may be NULL. Returns false unless all are
 * finite and positive; the objective's may be negative, to maximise. */
EIPA_EXPORT bool SetIpoptProblemScaling(IpoptProblem problem, ipnumber objective_scale, const ipnumber* x_scales,
                                        const ipnumber* g_scales);

/* NULL removes the callback. */
EIPA_EXPORT bool SetIntermediateCallback(IpoptProblem problem, Intermediate_CB callback);

/* Solves from the start x, and overwrites x. The other arrays may be NULL. None is written if no point was reached.
 * The multipliers satisfy f' + J' lambda - z_lower + z_upper = 0. They are read under warm_start_init_point=yes. */
EIPA_EXPORT enum ApplicationReturnStatus IpoptSolve(IpoptProblem problem, ipnumber* x, ipnumber* g, ipnumber* objective,
                                                    ipnumber* lambda, ipnumber* z_lower, ipnumber* z_upper,
                                                    UserDataPtr user_data);

/* These two work inside the intermediate callback only, and may evaluate the problem. Any array may be NULL.
 * `scaled` applies obj_scaling_factor and the factors of SetIpoptProblemScaling. */
EIPA_EXPORT bool GetIpoptCurrentIterate(IpoptProblem problem, bool scaled, ipindex n, ipnumber* x, ipnumber* z_lower,
                                        ipnumber* z_upper, ipindex m, ipnumber* g, ipnumber* lambda);
EIPA_EXPORT bool GetIpoptCurrentViolations(IpoptProblem problem, bool scaled, ipindex n, ipnumber* x_lower_violation,
                                           ipnumber* x_upper_violation, ipnumber* x_lower_complementarity,
                                           ipnumber* x_upper_complementarity, ipnumber* lagrangian_gradient, ipindex m,
                                           ipnumber* g_violation, ipnumber* g_complementarity);

#ifdef __cplusplus
}
#endif

#endif
