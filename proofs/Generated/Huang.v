(** The claims of claims/huang.toml that name a theorem.
    Do not edit: run [EXACTQ_REGENERATE=1 cargo test --lib generated_proof_files]. *)

From Coq Require Import Reals List.
From Exactq Require Import Language.Terms.
Import ListNotations.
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

Definition gap mu r :=
  (2 * r - 1) / (2 * r - 2) * (1 / (2 * mu)) - 1 / ((2 * r - 2) * (2 * r - 1) * 2 * r * mu)
    - 1 / (2 * (2 * r - 1) * mu).

Definition lemma_1_false : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  ~ (request_delay (infinite_bos r lambda mu) - job_delay (infinite_bos r lambda mu) = gap mu r).

Definition pi lambda mu r l :=
  jobs_probability (infinite_bos r lambda mu) l.

Definition P lambda mu r :=
  1 - sum_range (fun l => pi lambda mu r l) 0 (2 * r - 2).

Definition lemma_1_corrected : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  request_delay (infinite_bos r lambda mu) - job_delay (infinite_bos r lambda mu)
    = 1 / (2 * mu) + P lambda mu r / (4 * r * (2 * r - 1) * mu).

Definition lemma_1_too_large : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  request_delay (infinite_bos r lambda mu) - job_delay (infinite_bos r lambda mu) < gap mu r.

Definition footnote_3 : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ lambda > 0 ->
  forall m, in_range m 0 levels -> a_p lambda mu r m > 0 /\ a_g lambda mu r m > 0
    /\ a_odd lambda mu r m > 0.

Definition throughput_96 : Prop :=
  forall mu r : R, r = 2 /\ mu > 0 ->
  capacity mu r / (r * mu) = 96 / 100.

Definition loss_order : Prop :=
  forall mu : R, mu = 1 ->
  limit_at_infinity (fun r => r ^ 2 * (1 - capacity mu r / r)) = 1 / 8.

Definition F_s mu z :=
  1 - exp (- mu * z).

Definition gap_limit : Prop :=
  forall mu : R, mu > 0 ->
  limit_at_infinity (fun r => gap mu r) = 1 / (2 * mu)
    /\ 1 / (2 * mu) = integral_from (fun z => F_s mu z - F_s mu z ^ 2) 0.

Definition rho lambda mu r :=
  lambda / (r * mu).

Definition erlang_0 lambda mu r :=
  power (sum_range (fun m => power (r * rho lambda mu r) m / factorial m) 0 (r - 1)
    + power (r * rho lambda mu r) r / factorial r * (1 / (1 - rho lambda mu r))) (- 1).

Definition side lambda mu r :=
  Mkmn r 1 0 lambda mu.

Definition eq_1 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 1 /\ mu > 0 /\ 0 < lambda /\ lambda < r * mu ->
  mkmn_probability (side lambda mu r) 0 = erlang_0 lambda mu r.

Definition erlang lambda mu r m :=
  power (r * rho lambda mu r) m / factorial m * erlang_0 lambda mu r.

Definition eq_2 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 1 /\ mu > 0 /\ 0 < lambda /\ lambda < r * mu ->
  forall m, in_range m 1 r -> mkmn_probability (side lambda mu r) m = erlang lambda mu r m.

Definition eq_3 : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 1 /\ mu > 0 /\ 0 < lambda
    /\ lambda < r * mu ->
  forall m, in_range m 1 levels
    -> mkmn_probability (side lambda mu r) (r + m)
    = power (rho lambda mu r) m * power (r * rho lambda mu r) r
    / factorial r * erlang_0 lambda mu r.

Definition eq_6 : Prop :=
  forall mu r : R, r = floor r /\ floor r >= 2 /\ mu = 1 ->
  capacity mu r = r * (1 - 1 / (8 * r ^ 2 - 4 * r + 1)).

Definition arrivals x :=
  sum_over (fun y => indicator (jobs_in y = jobs_in x + 2) * generator x y) (targets x).

Definition departures x :=
  sum_over (fun y => indicator (jobs_in y = jobs_in x - 1) * generator x y) (targets x).

Definition good r x :=
  jobs_in x >= 2 * r /\ modulo (jobs_in x) 2 = 0 /\ idle_in x > 0.

Definition odd r x :=
  jobs_in x > 2 * r /\ modulo (jobs_in x) 2 = 1.

Definition perfect r x :=
  jobs_in x >= 2 * r /\ modulo (jobs_in x) 2 = 0 /\ idle_in x = 0.

Definition to_good r x :=
  sum_over (fun y => indicator (good r y) * generator x y) (targets x).

Definition to_perfect r x :=
  sum_over (fun y => indicator (perfect r y) * generator x y) (targets x).

Definition transitions : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ lambda > 0 ->
  forall x, in_chain x (infinite_bos r lambda mu) -> arrivals x = lambda
    /\ arrivals x + departures x + generator x x = 0
    /\ (perfect r x -> to_perfect r x = lambda /\ departures x = 2 * r * mu)
    /\ (good r x -> to_good r x = lambda /\ departures x = (2 * r - 1) * mu)
    /\ (odd r x -> to_perfect r x = (2 * r - 1) * mu /\ to_good r x = mu)
    /\ (jobs_in x < 2 * r -> departures x = jobs_in x * mu).

Definition fig_4 : Prop :=
  forall lambda mu r : R, r = 2 /\ mu > 0 /\ lambda > 0 ->
  [to_perfect r (named_state (infinite_bos r lambda mu) 7 Plain); to_good r
    (named_state (infinite_bos r lambda mu) 7 Plain); departures
    (named_state (infinite_bos r lambda mu) 7 Plain)] = [3 * mu; mu; 4 * mu]
    /\ [departures (named_state (infinite_bos r lambda mu) 6 Perfect); departures
    (named_state (infinite_bos r lambda mu) 6 Good)] = [4 * mu; 3 * mu].

Definition blocking_corrected : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ lambda > 0 ->
  forall x, in_chain x (infinite_bos r lambda mu) -> idle_in x > 0
    /\ batches_in x > 0 -> jobs_in x >= 2 * r /\ modulo (jobs_in x) 2 = 0.

Definition mean_w2 lambda mu r :=
  mean_over (fun x => batches_in x) (infinite_bos r lambda mu) / lambda.

Definition mean_tau lambda mu r :=
  mean_over (fun x => indicator (first_waiting x = 1)) (infinite_bos r lambda mu) / lambda.

Definition mean_w1 lambda mu r :=
  mean_w2 lambda mu r - mean_tau lambda mu r.

Definition coded_delay : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  (mean_w1 lambda mu r + mean_w2 lambda mu r) / 2 + 1 / mu
    = mean_over (fun x => jobs_in x) (infinite_bos r lambda mu) / (2 * lambda).

Definition coded_delay_appendix : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  (mean_w1 lambda mu r + mean_w2 lambda mu r) / 2 + 1 / mu
    = 1 / (2 * lambda) * (sum_range (fun l => l * pi lambda mu r l) 1 (2 * r - 1)
    + mean_over (fun x => indicator (odd r x) * jobs_in x) (infinite_bos r lambda mu)
    + mean_over (fun x => indicator (perfect r x \/ good r x)
    * jobs_in x) (infinite_bos r lambda mu)).

Definition pi_g lambda mu r l :=
  state_probability (infinite_bos r lambda mu) l Good.

Definition pi_p lambda mu r l :=
  state_probability (infinite_bos r lambda mu) l Perfect.

Definition eq_9 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_p lambda mu r (2 * r) * (lambda + 2 * r * mu)
    + pi_g lambda mu r (2 * r) * (lambda + (2 * r - 1) * mu)
    = pi lambda mu r (2 * r - 2) * lambda + pi lambda mu r (2 * r + 1) * 2 * r * mu.

Definition eq_10 : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall m, in_range m 1 levels
    -> pi_p lambda mu r (2 * r + 2 * m) * (lambda + 2 * r * mu)
    + pi_g lambda mu r (2 * r + 2 * m) * (lambda + (2 * r - 1) * mu)
    = lambda * (pi_p lambda mu r (2 * r + 2 * m - 2) + pi_g lambda mu r (2 * r + 2 * m - 2))
    + pi lambda mu r (2 * r + 2 * m + 1) * 2 * r * mu.

Definition S_g lambda mu r :=
  mean_over (fun x => indicator (good r x)) (infinite_bos r lambda mu).

Definition S_odd lambda mu r :=
  mean_over (fun x => indicator (odd r x)) (infinite_bos r lambda mu).

Definition S_p lambda mu r :=
  mean_over (fun x => indicator (perfect r x)) (infinite_bos r lambda mu).

Definition eq_11 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  2 * r * mu * S_p lambda mu r + (2 * r - 1) * mu * S_g lambda mu r
    = lambda * pi lambda mu r (2 * r - 2) + 2 * r * mu * S_odd lambda mu r.

Definition eq_12 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  (pi lambda mu r (2 * r - 2) + pi lambda mu r (2 * r - 1)) * lambda
    = pi_p lambda mu r (2 * r) * 2 * r * mu + pi_g lambda mu r (2 * r) * (2 * r - 1) * mu.

Definition eq_13 : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall m, in_range m 0 levels
    -> (pi_p lambda mu r (2 * r + 2 * m) + pi_g lambda mu r (2 * r + 2 * m)
    + pi lambda mu r (2 * r + 2 * m + 1)) * lambda
    = pi_p lambda mu r (2 * r + 2 * m + 2) * 2 * r * mu
    + pi_g lambda mu r (2 * r + 2 * m + 2) * (2 * r - 1) * mu.

Definition eq_14 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  2 * r * mu * S_p lambda mu r + (2 * r - 1) * mu * S_g lambda mu r
    = lambda * (1 - sum_range (fun l => pi lambda mu r l) 0 (2 * r - 3)).

Definition eq_15 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  2 * r * mu * S_odd lambda mu r
    = lambda * (1 - sum_range (fun l => pi lambda mu r l) 0 (2 * r - 2)).

Definition eq_16 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_p lambda mu r (2 * r) * (lambda + 2 * r * mu)
    = pi lambda mu r (2 * r - 2) * lambda + pi lambda mu r (2 * r + 1) * (2 * r - 1) * mu.

Definition eq_17 : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall m, in_range m 1 levels
    -> pi_p lambda mu r (2 * r + 2 * m) * (lambda + 2 * r * mu)
    = pi_p lambda mu r (2 * r + 2 * m - 2) * lambda
    + pi lambda mu r (2 * r + 2 * m + 1) * (2 * r - 1) * mu.

Definition eq_18 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  2 * r * mu * S_p lambda mu r
    = lambda * pi lambda mu r (2 * r - 2) + (2 * r - 1) * mu * S_odd lambda mu r.

Definition eq_19 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_g lambda mu r (2 * r) * (lambda + (2 * r - 1) * mu) = pi lambda mu r (2 * r + 1) * mu.

Definition eq_20 : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall m, in_range m 1 levels
    -> pi_g lambda mu r (2 * r + 2 * m) * (lambda + (2 * r - 1) * mu)
    = pi_g lambda mu r (2 * r + 2 * m - 2) * lambda + pi lambda mu r (2 * r + 2 * m + 1) * mu.

Definition eq_21 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  (2 * r - 1) * mu * S_g lambda mu r = mu * S_odd lambda mu r.

Definition eq_22 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  S_p lambda mu r + S_g lambda mu r + S_odd lambda mu r
    = eta lambda mu r * P lambda mu r + lambda / (2 * r * mu) * pi lambda mu r (2 * r - 2)
    /\ eta lambda mu r * P lambda mu r + lambda / (2 * r * mu) * pi lambda mu r (2 * r - 2)
    = P lambda mu r - pi lambda mu r (2 * r - 1).

Definition eq_23 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi lambda mu r 1 = lambda / mu * pi lambda mu r 0.

Definition eq_24 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall i, in_range i 1 (r - 1)
    -> pi lambda mu r (2 * i)
    = lambda / (2 * i * mu) * (pi lambda mu r (2 * i - 2) + pi lambda mu r (2 * i - 1)).

Definition eq_25 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall i, in_range i 1 (r - 1)
    -> pi lambda mu r (2 * i + 1)
    = lambda / ((2 * i + 1) * mu) * (pi lambda mu r (2 * i - 1) + pi lambda mu r (2 * i)).

Definition eq_26 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall l, in_range l 0 (2 * r - 1) -> pi lambda mu r l = a lambda mu l * pi lambda mu r 0.

Definition eq_27 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  p_empty (infinite_bos r lambda mu) = pi_0 lambda mu r.

Definition eq_28 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ lambda > 0 ->
  eta lambda mu r < 1 <-> lambda < capacity mu r.

Definition eq_29 : Prop :=
  forall mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 ->
  capacity mu r = r * mu * (1 - 1 / (2 * r)) / (1 - 1 / (2 * r) + 1 / (8 * r ^ 2))
    /\ r * mu * (1 - 1 / (2 * r)) / (1 - 1 / (2 * r) + 1 / (8 * r ^ 2))
    = r * mu * (1 - 1 / (8 * r ^ 2 - 4 * r + 1)).

Definition eq_30 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_p lambda mu r (2 * r) * 2 * r * mu + pi_g lambda mu r (2 * r) * (2 * r - 1) * mu
    = lambda * (pi lambda mu r (2 * r - 1) + pi lambda mu r (2 * r - 2)).

Definition eq_31 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_p lambda mu r (2 * r) * (lambda + 2 * r * mu)
    = pi lambda mu r (2 * r - 2) * lambda + pi lambda mu r (2 * r + 1) * (2 * r - 1) * mu.

Definition eq_32 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_g lambda mu r (2 * r) * (lambda + (2 * r - 1) * mu) = pi lambda mu r (2 * r + 1) * mu.

Definition eq_33 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_p lambda mu r (2 * r) * (lambda + 2 * r * mu)
    - pi_g lambda mu r (2 * r) * (2 * r - 1) * (lambda + (2 * r - 1) * mu)
    = lambda * pi lambda mu r (2 * r - 2).

Definition eq_34 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_p lambda mu r (2 * r)
    = 1 / gamma_p lambda mu r
    * (beta_p lambda mu r * (pi lambda mu r (2 * r - 1) + pi lambda mu r (2 * r - 2))
    + lambda * pi lambda mu r (2 * r - 2)).

Definition eq_35 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  pi_g lambda mu r (2 * r)
    = 1 / gamma_g lambda mu r
    * (beta_g lambda mu r * (pi lambda mu r (2 * r - 1) + pi lambda mu r (2 * r - 2))
    + lambda * pi lambda mu r (2 * r - 2)).

Definition level_recurrences : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall m, in_range m 1 levels
    -> pi_p lambda mu r (2 * r + 2 * m)
    = 1 / gamma_p lambda mu r
    * (beta_p lambda mu r * (pi lambda mu r (2 * r + 2 * m - 2)
    + pi lambda mu r (2 * r + 2 * m - 1))
    + lambda * pi_p lambda mu r (2 * r + 2 * m - 2)
    - (2 * r - 1) * lambda * pi_g lambda mu r (2 * r + 2 * m - 2))
    /\ pi_g lambda mu r (2 * r + 2 * m)
    = 1 / gamma_g lambda mu r
    * (beta_g lambda mu r * (pi lambda mu r (2 * r + 2 * m - 2)
    + pi lambda mu r (2 * r + 2 * m - 1))
    + lambda * pi_p lambda mu r (2 * r + 2 * m - 2)
    - (2 * r - 1) * lambda * pi_g lambda mu r (2 * r + 2 * m - 2)).

Definition eq_36 : Prop :=
  forall lambda levels mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  forall m, in_range m 1 levels
    -> 2 * r * mu * pi lambda mu r (2 * r + 2 * m - 1)
    = lambda * (pi_p lambda mu r (2 * r + 2 * m - 2) + pi_g lambda mu r (2 * r + 2 * m - 2)
    + pi lambda mu r (2 * r + 2 * m - 3)).

Definition eq_37_false : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  ~ (mean_tau lambda mu r = 1 / ((2 * r - 1) * mu)).

Definition eq_37_corrected : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  mean_tau lambda mu r = P lambda mu r / ((2 * r - 1) * mu).

Definition other_done mu r :=
  1 / ((2 * r - 1) * mu).

Definition any_done mu r :=
  1 / (2 * r * mu).

Definition turn mu r :=
  any_done mu r + (other_done mu r + (2 * r - 1) * any_done mu r) / (2 * r).

Definition second_wait mu r y :=
  if equal (batches_in y) 0 then 0
    else if equal (idle_in y) 0 then other_done mu r + (batches_in y - 1) * turn mu r
    + (first_waiting y - 1) * any_done mu r else if equal (batches_in y) 1 then other_done mu r
    else 2 * other_done mu r + (batches_in y - 2) * turn mu r.

Definition mean_t2 lambda mu r :=
  mean_over (fun x => sum_over (fun y => indicator (jobs_in y = jobs_in x + 2)
    * second_wait mu r y) (targets x)) (infinite_bos r lambda mu) + 1 / mu.

Definition eq_39_false : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  ~ (mean_t2 lambda mu r = mean_w2 lambda mu r + mean_tau lambda mu r + 1 / mu).

Definition first_step mu r y :=
  sum_over (fun z => indicator (jobs_in z = jobs_in y - 1)
    * (generator y z * (second_wait mu r y - second_wait mu r z))) (targets y).

Definition eq_39_corrected : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  mean_t2 lambda mu r = mean_w1 lambda mu r + mean_tau lambda mu r + 1 / mu
    /\ (forall y, in_chain y (infinite_bos r lambda mu) -> batches_in y > 0
    -> first_step mu r y = 1).

Definition F_Z mu r z :=
  F_s mu z * integral (fun x => (2 * r - 1) * mu * exp (- (2 * r - 1) * mu * x)
    * F_s mu (z - x)) 0 z.

Definition eq_40 : Prop :=
  forall lambda mu r : R, r = floor r /\ floor r >= 2 /\ mu > 0 /\ 0 < lambda
    /\ lambda < capacity mu r ->
  request_delay (infinite_bos r lambda mu)
    = mean_w1 lambda mu r + P lambda mu r * integral_from (fun z => 1 - F_Z mu r z) 0
    + (1 - P lambda mu r) * integral_from (fun z => 1 - F_s mu z ^ 2) 0.

Definition f_Z mu r z :=
  (2 * r - 1) / (2 * r - 2) * mu * exp (- mu * z)
    - (2 * r - 1) * mu / (2 * r - 2) * exp (- (2 * r - 1) * mu * z)
    + mu * exp (- mu * z) - (2 * r - 1) / (2 * r - 2) * 2 * mu * exp (- 2 * mu * z)
    + 1 / (2 * r - 2) * mu * exp (- 2 * r * mu * z).

Definition density_z_false : Prop :=
  forall mu r : R, r >= 2 /\ mu > 0 ->
  ~ (integral_from (fun z => f_Z mu r z) 0 = 1).

Definition f_Z_corrected mu r z :=
  (2 * r - 1) / (2 * r - 2) * mu * exp (- mu * z)
    - (2 * r - 1) * mu / (2 * r - 2) * exp (- (2 * r - 1) * mu * z)
    + mu * exp (- mu * z) - (2 * r - 1) / (2 * r - 2) * 2 * mu * exp (- 2 * mu * z)
    + 2 * r / (2 * r - 2) * mu * exp (- 2 * r * mu * z).

Definition density_z_corrected : Prop :=
  forall mu r : R, r >= 2 /\ mu > 0 ->
  (forall z : R, derivative (fun z => F_Z mu r z) z = f_Z_corrected mu r z)
    /\ integral_from (fun z => f_Z_corrected mu r z) 0 = 1.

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
