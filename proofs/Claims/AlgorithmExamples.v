(** The theorems about the algorithms, with their hypotheses met by numbers. *)

From Coq Require Import Reals ZArith List Lra Lia.
From Exactq Require Import Bos.Chain Language.Terms Language.Queues.
From Exactq.Mds Require Import Counters Servers Laws OnServers Capacity.
From Exactq.Throughput Require Import Transitions Stability Thresholds.
From Exactq Require Import Bos.Algorithm Claims.Algorithm Claims.Examples.
Import ListNotations.

(** Fig. 4 of Huang et al., with their units 1 to 4 as 0 to 3. *)
Example figure_4 :
  let x := System [] [[3]; []]%nat in
  reachable 4 bos_algorithm x /\ name 2 x = Free 7 /\ pair_of 4 2 x = (1, 7)%Z
  /\ name 2 (bos_algorithm (Completion 1) x) = Free 6
  /\ name 2 (bos_algorithm (Completion 3) x) = Blocked 6.
Proof.
  repeat split.
  apply (reachable_completion 4 bos_algorithm 3 (Nat.iter 4 (bos_algorithm Arrival) (all_idle 4)));
    [lia|]. do 4 apply reachable_arrival. constructor.
Qed.

(** At r = 2 and λ = μ = 1 the algorithm's two delays differ by 175/339. *)
Example algorithm_gap : let chain := algorithm_chain 2 1 1 in
  exists pi packet request, Countable.is_stationary chain pi
    /\ has_mean chain pi (fun x => INR (system_jobs 2 4 x)) (2 * 1 * packet)
    /\ has_mean chain pi (requests 2 1 1) (1 * request) /\ request - packet = 175 / 339.
Proof.
  destruct (proj2 (algorithm_theorem_1a 2 1 1 (le_n 2) Rlt_0_1 Rlt_0_1)) as [pi Hpi]; [cbn; lra|].
  destruct (algorithm_delays 2 1 1 (le_n 2) Rlt_0_1 Rlt_0_1 pi Hpi) as [Packet Request].
  eexists pi, _, _. repeat (split; [eassumption|]). rewrite <- infinite_bos_eq. apply gap_example.
Qed.

Example algorithm_overloaded pi : ~ Countable.is_stationary (algorithm_chain 2 (48 / 25) 1) pi.
Proof.
  intros Hpi. pose proof (ex_intro _ pi Hpi) as Below%algorithm_theorem_1a; cbn in *; lia || lra.
Qed.

(** Reservation(1) with n = k = 3 is stable exactly below 57/80. *)
Example three_servers lambda : 0 < lambda ->
  stable (Build_rates 3 lambda 1) (on_servers 3 3 (reservation 3 1)) <-> lambda < 57 / 80.
Proof.
  intros Hlambda. set (q := Build_rates 3 lambda 1).
  assert (Hq : positive_rates q) by (repeat split; cbn; lia || lra).
  assert (Three : 3 <= INR 3) by (cbn; lra).
  etransitivity;
    [apply (constant_drift_stability q); [easy|cbn; lia|easy|exact (constant_drift_k3 3 Three)]|].
  replace (INR 3) with 3 by (cbn; lra). cbn. lra.
Qed.
