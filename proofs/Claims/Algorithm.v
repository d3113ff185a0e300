(** Section IV-A, Theorem 1 and Lemma 1 of Huang, Pawar, Zhang and Ramchandran, for their
    Algorithm 1 on the servers themselves. *)

From Coq Require Import Reals List Lra Lia.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Stationary Bos.Delay.
From Exactq Require Import Language.Terms Language.Numbers Language.Queues Generated.Huang.
From Exactq.Claims Require Import Recurrences Theorem1 Lemma1 States.
From Exactq Require Import Throughput.Stability Throughput.Thresholds.
From Exactq Require Import Mds.Servers Bos.Algorithm Bos.Lumping Bos.Merged.
Open Scope R_scope.

Lemma sum_list_ext {A} (f g : A -> R) l : (forall a, f a = g a) -> sum_list f l = sum_list g l.
Proof. intros E. unfold sum_list. induction l; cbn; congruence. Qed.

Section Algorithm.
Variables (r : nat) (lambda mu : R).
Hypotheses (Hr : (2 <= r)%nat) (Hlambda : 0 < lambda) (Hmu : 0 < mu).
Notation q := (bos r lambda mu).
Notation chain := (algorithm_chain r lambda mu).
Notation is_stationary := (Countable.is_stationary chain).
Notation has_mean := (Laws.has_mean chain).
Notation packets := (system_jobs 2 (2 * r)).
Notation c := (2 * INR r).
Let Hq := bos_well_formed r lambda mu Hr Hlambda Hmu.
Let One : (1 <= r)%nat := proj1 Hq.

(** The five rules of Section IV-A, and that the algorithm makes no other move. *)
Theorem algorithm_transitions x : reachable (2 * r) bos_algorithm x ->
  let into := rate_into r lambda mu x in
  let arrivals := into (fun y => jobs y =? packets x + 2) in
  let departures := into (fun y => S (jobs y) =? packets x) in
  let perfect := is_perfect r lambda mu in
  arrivals = lambda /\ into (fun _ => true) = arrivals + departures
  /\ (perfect (name r x) = true -> into perfect = lambda /\ departures = c * mu)
  /\ (is_good (name r x) = true -> into is_good = lambda /\ departures = (c - 1) * mu)
  /\ (is_odd r lambda mu (name r x) = true -> into perfect = (c - 1) * mu /\ into is_good = mu)
  /\ ((packets x < 2 * r)%nat -> departures = INR (packets x) * mu).
Proof.
  intros Hx. destruct (bos_lumps r lambda mu One x Hx) as (State & <- & _ & _ & _ & Flow).
  assert (Into : forall test, rate_into r lambda mu x test
    = sum_list (fun m => flag (test (target m)) * speed q m) (moves q (name r x))).
  { intros test. etransitivity; [exact (Flow (fun y _ => flag (test y)))|].
    apply sum_list_ext. intros. apply Rmult_comm. }
  assert (Out : rate_into r lambda mu x (fun _ => true)
                = - generator (Place q (name r x)) (Place q (name r x))).
  { rewrite Into. cbn [generator flag]. destruct (same_state_spec (name r x) (name r x)); [|easy].
    rewrite Ropp_involutive. apply sum_list_ext. intros. apply Rmult_1_l. }
  cbv zeta. rewrite Out, !Into, <- Nat.ltb_lt. generalize (rules r lambda mu Hr _ State). cbv zeta.
  destruct (flows r lambda mu Hr _ State) as (-> & -> & -> & ->).
  change (_ :: services q _) with (moves q (name r x)). intros (? & ? & ?).
  split; [easy|split; [lra|tauto]].
Qed.

Theorem algorithm_theorem_1a :
  (exists pi, is_stationary pi)
  <-> lambda < INR r * mu * (1 - 1 / (8 * INR r ^ 2 - 4 * INR r + 1)).
Proof.
  etransitivity.
  - exact (constant_drift_stability _ 2 _ (rates_positive r _ _ One Hlambda Hmu)
             (two_fit r _ _ One) (bos_is_reservation _) _ (constant_drift_k2 _)).
  - cbn [Laws.servers Laws.lambda Laws.mu]. to_reals.
    match goal with |- _ < ?drift <-> _ < ?printed => replace drift with printed end; [easy|].
    field. nra.
Qed.

Variable pi : system -> R.
Hypothesis Hpi : is_stationary pi.
Let Law := merged_stationary r lambda mu One Hlambda Hmu pi Hpi.

(** The states with the name y have the probability that the recurrences give it. *)
Theorem algorithm_theorem_1b y : is_state q y ->
  has_mean pi (fun x => flag (same_state (name r x) y))
           (printed_term r lambda mu y * pi_0 lambda mu (INR r)).
Proof.
  intros Hy. pose proof (ex_intro _ _ Law) as Below%stable_below_capacity; try easy.
  rewrite (stationary_unique q Hq _ _ (recurrences_stationary r _ _ Hr Hlambda Hmu Below) Law y Hy).
  now apply merged_mean.
Qed.

(** By Little's law, the two delays of every claim about BoS are the algorithm's. *)
Theorem algorithm_delays :
  has_mean pi (fun x => INR (packets x)) (2 * lambda * job_delay q)
  /\ has_mean pi (requests r lambda mu) (lambda * request_delay q).
Proof.
  destruct (delay_gap q Hq eq_refl _ Law) as (delay & Job & Request).
  unfold job_delay, request_delay, is_job_delay, is_request_delay in *.
  erewrite !(mean_eq q _ Hq Law); [|cbn; lra|exact Request|cbn; lra|exact Job].
  split; (eapply same_means; [easy| |eassumption]); intros x Hx; cbv beta.
  { now rewrite name_jobs. }
  destruct (bos_lumps r lambda mu One x Hx) as (_ & _ & _ & Waiting & _ & Flow).
  unfold requests, request_reward. rewrite Waiting, (Flow (fun _ s => harmonic s / mu)). f_equal.
  apply sum_list_ext. intros. symmetry. apply Rmult_assoc.
Qed.

(** P is the probability of under two idle servers, and [gap] is what Lemma 1 prints. *)
Theorem algorithm_lemma_1 : exists packet request P,
  has_mean pi (fun x => INR (packets x)) (2 * lambda * packet)
  /\ has_mean pi (requests r lambda mu) (lambda * request)
  /\ has_mean pi (fun x => flag (length (idle x) <? 2)) P
  /\ request - packet = 1 / (2 * mu) + P / (4 * INR r * (c - 1) * mu)
  /\ request - packet < gap mu (INR r).
Proof.
  exists (job_delay q), (request_delay q), (crowded q (merged r lambda mu pi)).
  repeat split; [apply algorithm_delays..| |now apply true_gap|].
  - apply (same_means r _ _ One _ (fun y => flag (idle_servers q y <? 2)));
      [|now apply crowded_mean].
    now intros x (_ & _ & -> & _)%(bos_lumps r lambda mu One).
  - rewrite <- infinite_bos_eq. apply lemma_1_too_large_holds. rewrite floor_INR.
    pose proof (le_INR 2 r Hr). repeat split; [cbn in *; lra|easy..|].
    apply stable_below_capacity; try easy. now exists (merged r lambda mu pi).
Qed.

End Algorithm.
