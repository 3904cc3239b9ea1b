function mpc = two_bus
% A cheap unit serves a load of 100 MW over a lossless line rated at 50 MVA, and a dear unit makes up the rest.
%
% The line carries most with both voltages at their limit, v = 1.1. At an angle d each end then has the apparent power
% s = 2 v^2 sin(d/2) / x, of which s cos(d/2) is real. With s = 0.5 that is 49.98933 MW, so the least cost is
% 3000 - 20 * 49.98933 = 2000.2135 an hour. The prices at the two buses are 10 and 30 for each MWh.

mpc.version = '2';
mpc.baseMVA = 100;

%  bus type  Pd  Qd  Gs  Bs area  Vm  Va  kV zone Vmax Vmin
mpc.bus = [
    10   3    0   0   0   0   1    1   0  230   1  1.1  0.9;
    70   2  100  20   0   0   1    1   0  230   1  1.1  0.9;
];

%  bus  Pg  Qg Qmax Qmin  Vg mBase status Pmax Pmin
mpc.gen = [
    10  50   0  100 -100   1   100    1    200    0;
    70  50   0  100 -100   1   100    1    200    0;
];

% from  to   r    x   b rateA rateB rateC tap shift status angmin angmax
mpc.branch = [
    10  70   0  0.1   0    50     0     0   0     0      1   -360    360;
];

% model startup shutdown n  c1  c0
mpc.gencost = [
     2      0       0    2  10   0;
     2      0       0    2  30   0;
];
