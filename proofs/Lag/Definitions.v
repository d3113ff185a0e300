(** * The time to serve a request whose second packet lags

    Appendix B of Huang, Pawar, Zhang and Ramchandran studies Z = max(s1, s2 + τ), where the
    service times s1, s2 ~ Exp(μ) and the lag τ ~ Exp((2r − 1)μ) are independent. This file
    builds the law of Z from those three laws. All times are non-negative, so a law is given by
    its values on z ≥ 0. *)

From Coq Require Import Reals.
From Coquelicot Require Import Coquelicot.
Open Scope R_scope.

Definition exponential_density (rate z : R) : R := rate * exp (- rate * z).

Definition exponential_cdf (rate z : R) : R := RInt (exponential_density rate) 0 z.

(** P(X + Y ≤ z) for independent X and Y, from the distribution function of X and the density
    of Y. *)
Definition sum_cdf (cdf density : R -> R) (z : R) : R :=
  RInt (fun y => cdf (z - y) * density y) 0 z.

(** P(max(X, Y) ≤ z) for independent X and Y. *)
Definition max_cdf (first second : R -> R) (z : R) : R := first z * second z.

(** P(Z ≤ z). *)
Definition z_cdf (r mu : R) : R -> R :=
  max_cdf (exponential_cdf mu)
          (sum_cdf (exponential_cdf mu) (exponential_density ((2 * r - 1) * mu))).

(** The improper Riemann integral of [f] over [0, ∞) exists and is [value]. *)
Definition integrates_to (f : R -> R) (value : R) : Prop :=
  is_RInt_gen f (at_point 0) (Rbar_locally p_infty) value.

(** The density of Z: the derivative of its distribution function. *)
Definition z_density (r mu : R) : R -> R := Derive (z_cdf r mu).
