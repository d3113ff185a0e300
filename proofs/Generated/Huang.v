(** The claims of claims/huang.toml that name a theorem.
    Do not edit: run [EXACTQ_REGENERATE=1 cargo test --lib generated_proof_files]. *)

From Coq Require Import Reals.
From Exactq Require Import Language.Terms.
Open Scope R_scope.

Definition theorem_1a : Prop :=
  forall mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 ->
  bos_capacity r mu = r * mu * (1 - 1 / (8 * r ^ 2 - 4 * r + 1)).

Definition a_equations lambda mu (a : R -> R) :=
  (forall l, whole l -> a l = if equal l 0 then 1 else if equal l 1 then lambda / mu * a 0
    else lambda / (l * mu) * (a (l - 1) + a (l - 2))).

Definition a lambda mu l :=
  the (fun v' => exists a, a_equations lambda mu a /\ a l = v').

Definition gamma_g lambda mu r :=
  - (2 * r - 1) * mu * (lambda + 2 * r * mu) / (2 * r * mu)
    - (2 * r - 1) * (lambda + (2 * r - 1) * mu).

Definition beta_g lambda mu r :=
  - lambda * (lambda + 2 * r * mu) / (2 * r * mu).

Definition gamma_p lambda mu r :=
  2 * r * mu * (lambda + (2 * r - 1) * mu) / mu + (lambda + 2 * r * mu).

Definition beta_p lambda mu r :=
  lambda * (lambda + (2 * r - 1) * mu) / mu.

Definition a_p_equations lambda mu r (a_p a_g a_odd : R -> R) :=
  (forall m, whole m -> a_p m
    = if equal m 0 then 1 / gamma_p lambda mu r
    * (beta_p lambda mu r * (a lambda mu (2 * r - 1) + a lambda mu (2 * r - 2))
    + lambda * a lambda mu (2 * r - 2))
    else 1 / gamma_p lambda mu r
    * (beta_p lambda mu r * (a_p (m - 1) + a_g (m - 1) + a_odd m)
    + lambda * a_p (m - 1) - (2 * r - 1) * lambda * a_g (m - 1)))
  /\ (forall m, whole m -> a_g m
    = if equal m 0 then 1 / gamma_g lambda mu r
    * (beta_g lambda mu r * (a lambda mu (2 * r - 1) + a lambda mu (2 * r - 2))
    + lambda * a lambda mu (2 * r - 2))
    else 1 / gamma_g lambda mu r
    * (beta_g lambda mu r * (a_p (m - 1) + a_g (m - 1) + a_odd m)
    + lambda * a_p (m - 1) - (2 * r - 1) * lambda * a_g (m - 1)))
  /\ (forall m, whole m -> a_odd m = if equal m 0 then a lambda mu (2 * r - 1)
    else lambda / (2 * r * mu) * (a_p (m - 1) + a_g (m - 1) + a_odd (m - 1))).

Definition a_p lambda mu r m :=
  the (fun v' => exists a_p a_g a_odd, a_p_equations lambda mu r a_p a_g a_odd /\ a_p m = v').

Definition a_g lambda mu r m :=
  the (fun v' => exists a_p a_g a_odd, a_p_equations lambda mu r a_p a_g a_odd /\ a_g m = v').

Definition a_odd lambda mu r m :=
  the (fun v' => exists a_p a_g a_odd, a_p_equations lambda mu r a_p a_g a_odd /\ a_odd m = v').

Definition capacity mu r :=
  bos_capacity r mu.

Definition eta lambda mu r :=
  lambda / (2 * r * mu) + lambda * (2 * r - 1) * mu / (2 * r * mu) ^ 2
    + lambda * mu / ((2 * r - 1) * mu * 2 * r * mu).

Definition pi_0 lambda mu r :=
  (1 - eta lambda mu r) / ((1 - eta lambda mu r)
    * sum_range (fun l => a lambda mu l) 0 (2 * r - 2)
    + lambda * a lambda mu (2 * r - 2) / (2 * r * mu) + a lambda mu (2 * r - 1)).

Definition theorem_1b : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  (forall l, in_range l 0 (2 * r - 1)
    -> jobs_probability (infinite_bos r lambda mu) l = a lambda mu l * pi_0 lambda mu r)
    /\ (forall m, in_range m 0 levels
    -> state_probability (infinite_bos r lambda mu) (2 * r + 2 * m) Perfect
    = a_p lambda mu r m * pi_0 lambda mu r
    /\ state_probability (infinite_bos r lambda mu) (2 * r + 2 * m) Good
    = a_g lambda mu r m * pi_0 lambda mu r
    /\ jobs_probability (infinite_bos r lambda mu) (2 * r + 2 * m + 1)
    = a_odd lambda mu r (m + 1) * pi_0 lambda mu r).

Definition ratio M lambda mu r l kind :=
  state_probability (truncated_bos r lambda mu M) l kind
    / jobs_probability (truncated_bos r lambda mu M) 0.

Definition truncation_ratios : Prop :=
  forall M lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ lambda > 0 /\ M = floor M ->
  (forall l, in_range l 0 (2 * r - 1) -> l <= M - 2
    -> ratio M lambda mu r l Plain = a lambda mu l)
    /\ (forall m, in_range m 0 M -> 2 * r + 2 * m <= M - 2
    -> ratio M lambda mu r (2 * r + 2 * m) Perfect = a_p lambda mu r m
    /\ ratio M lambda mu r (2 * r + 2 * m) Good = a_g lambda mu r m)
    /\ (forall m, in_range m 0 M -> 2 * r + 2 * m + 1 <= M - 2
    -> ratio M lambda mu r (2 * r + 2 * m + 1) Plain = a_odd lambda mu r (m + 1)).

Definition pi lambda mu r l :=
  jobs_probability (infinite_bos r lambda mu) l.

Definition P lambda mu r :=
  1 - sum_range (fun l => pi lambda mu r l) 0 (2 * r - 2).

Definition lemma_1_corrected : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  request_delay (infinite_bos r lambda mu) - job_delay (infinite_bos r lambda mu)
    = 1 / (2 * mu) + P lambda mu r / (4 * r * (2 * r - 1) * mu).

Definition gap mu r :=
  (2 * r - 1) / (2 * r - 2) * (1 / (2 * mu)) - 1 / ((2 * r - 2) * (2 * r - 1) * 2 * r * mu)
    - 1 / (2 * (2 * r - 1) * mu).

Definition lemma_1_too_large : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  request_delay (infinite_bos r lambda mu) - job_delay (infinite_bos r lambda mu) < gap mu r.

Definition footnote_3 : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ lambda > 0 ->
  forall m, in_range m 0 levels -> a_p lambda mu r m > 0 /\ a_g lambda mu r m > 0
    /\ a_odd lambda mu r m > 0.

Definition eq_27 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  p_empty (infinite_bos r lambda mu) = pi_0 lambda mu r.

Definition F_s mu z :=
  1 - exp (- mu * z).

Definition F_Z mu r z :=
  F_s mu z * integral (fun x => (2 * r - 1) * mu * exp (- (2 * r - 1) * mu * x)
    * F_s mu (z - x)) 0 z.

Definition f_Z_corrected mu r z :=
  (2 * r - 1) / (2 * r - 2) * mu * exp (- mu * z)
    - (2 * r - 1) * mu / (2 * r - 2) * exp (- (2 * r - 1) * mu * z)
    + mu * exp (- mu * z) - (2 * r - 1) / (2 * r - 2) * 2 * mu * exp (- 2 * mu * z)
    + 2 * r / (2 * r - 2) * mu * exp (- 2 * r * mu * z).

Definition density_z_corrected : Prop :=
  forall mu r : R, r >= 2 /\ mu > 0 ->
  (forall z : R, derivative (fun z => F_Z mu r z) z = f_Z_corrected mu r z)
    /\ integral_from (fun z => f_Z_corrected mu r z) 0 = 1.

Definition f_Z mu r z :=
  (2 * r - 1) / (2 * r - 2) * mu * exp (- mu * z)
    - (2 * r - 1) * mu / (2 * r - 2) * exp (- (2 * r - 1) * mu * z)
    + mu * exp (- mu * z) - (2 * r - 1) / (2 * r - 2) * 2 * mu * exp (- 2 * mu * z)
    + 1 / (2 * r - 2) * mu * exp (- 2 * r * mu * z).

Definition density_z_mass : Prop :=
  forall mu r : R, r >= 2 /\ mu > 0 ->
  integral_from (fun z => f_Z mu r z) 0 = 1 - (2 * r - 1) / (2 * r * (2 * r - 2))
    /\ integral_from (fun z => f_Z mu r z) 0 < 1.

Definition mean_Z mu r :=
  1 / mu + (2 * r - 1) / (2 * r - 2) * (1 / (2 * mu))
    - 1 / ((2 * r - 2) * (2 * r - 1) * 2 * r * mu).

Definition eq_41 : Prop :=
  forall mu r : R, r >= 2 /\ mu > 0 ->
  integral_from (fun z => z * derivative (fun z => F_Z mu r z) z) 0 = mean_Z mu r.
