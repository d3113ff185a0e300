(** * The chains on small cases, and the theorems' hypotheses met by numbers *)

From Coq Require Import Reals List Lra Lia.
From Exactq Require Import Stability.Countable.
From Exactq.Mds Require Import Counters Order Tails Servers Lumping Laws Queues Ordering Capacity.
From Exactq.Mds Require Import Requests Follow.
Import ListNotations.
Local Open Scope nat_scope.

Definition run {X} (step : event -> X -> X) (events : list event) (x : X) : X :=
  fold_left (fun x e => step e x) events x.

(** ** The paper's examples, with n = 4 and k = 2, and its servers 1 to 4 as 0 to 3 *)

(** All servers are busy, and the batches C, D and E wait. *)
Definition figure_2a : system := System [] [[]; []; []].

Example five_arrivals : run (algorithm_1 2) (repeat Arrival 5) (all_idle 4) = figure_2a.
Proof. reflexivity. Qed.

(** Example 1: a server that has served C goes on to D. *)
Example mds_moves_on :
  run (algorithm_1 2) (map Completion [0; 0]) figure_2a = System [] [[0]; [0]; []].
Proof. reflexivity. Qed.

(** Example 2: one server waits for another. *)
Example reservation_0_waits :
  run (reservation 2 0) (map Completion [1]) figure_2a = System [1] [[]; []; []]
  /\ run (reservation 2 0) (map Completion [1; 2]) figure_2a = System [] [[]; []].
Proof. now split. Qed.

(** Example 4: a server that has served C and D idles until C leaves, and then takes E. *)
Example reservation_2_waits :
  run (reservation 2 2) (map Completion [1; 1; 1]) figure_2a = System [1] [[1]; [1]; []]
  /\ run (reservation 2 2) (map Completion [1; 1; 1; 2]) figure_2a = System [] [[1]; [1]].
Proof. now split. Qed.

(** ** The counters *)

(** The leading server finishes three jobs. With tails of length 1, the three chains part. *)
Example three_chains :
  let events := repeat Arrival 5 ++ repeat (Completion 0) 3 in
  run (slow 2 (at_most 1)) events (empty 4) = [1; 1; 0; 0]
  /\ run (mds 2) events (empty 4) = [1; 1; 1; 0]
  /\ run (fast 2 (at_most 1)) events (empty 4) = [1; 1; 0].
Proof. now repeat split. Qed.

Example ordered_states :
  valid 4 2 [1; 1; 0; 0] /\ valid 4 2 [1; 1; 0] /\ lags [1; 1; 0; 0] [1; 1; 0].
Proof. split; [|split]; [cbn; intuition lia..|]. apply lags_longer. repeat constructor. Qed.

(** The request finds one server idle, which ends its first job. Another takes the second. *)
Example tagged_request :
  tag 2 [1] = Waiting [1; 0] 0
  /\ run (follow 2 (mds 2)) [Completion 0; Arrival] (tag 2 [1]) = Waiting [1; 1; 0] 1
  /\ run (follow 2 (mds 2)) [Completion 0; Arrival; Completion 3] (tag 2 [1]) = Started 1
  /\ unfinished 2 (follow 2 (mds 2) (Completion 1) (Started 1)) = false.
Proof. now repeat split. Qed.

(** Such a request, server by server. The server 2 ends its first job, and 0 takes the second. *)
Example served_request :
  let r := enter 2 (System [2] []) in
  r = Queued (System [] [[2]]) 0 [2]
  /\ run (serve 2) [Completion 2; Arrival; Completion 0] r = Running [0]
  /\ in_system (serve 2 (Completion 0) (Running [0])) = false.
Proof. now repeat split. Qed.

(** A set with the tail 2 but not the tail 1 is not closed. *)
Example gap_is_not_closed : ~ closed (fun tail => negb (list_sum tail =? 1)).
Proof. intros [_ H]. discriminate (H [] 1 []); cbn; auto with arith. Qed.

(** ** The steady state *)

Local Open Scope R_scope.

Definition four_servers (lambda : R) : rates := {| servers := 4; lambda := lambda; mu := 1 |}.

Lemma four_servers_positive lambda : 0 < lambda -> positive_rates (four_servers lambda).
Proof. unfold positive_rates. cbn. auto with real arith. Qed.

Example followed_from_figure_2a m : let q := four_servers 1 in
  expected q (serve 2) m (fun r => if in_system r then 1 else 0) (enter 2 figure_2a)
  = late q 2 (mds_policy 2) m [0; 0; 0; 0]%nat.
Proof.
  apply request_is_followed; [apply four_servers_positive; lra|cbn; lia|].
  rewrite <- five_arrivals. do 5 apply (reachable_arrival 4 (algorithm_1 2)). constructor.
Qed.

Example capacity_is_2 :
  stable (four_servers (3 / 2)) (queue 4 2 (mds_policy 2))
  /\ ~ stable (four_servers 2) (queue 4 2 (mds_policy 2)).
Proof.
  split; rewrite (mds_capacity (four_servers _) 2); try apply four_servers_positive; cbn;
    lia || lra.
Qed.

(** Every chain that the ordering compares has a stationary distribution at λ = 1/4. *)
Example all_stable K : closed K ->
  let q := four_servers (1 / 4) in
  stable q (queue 4 2 (slow_policy 2 K)) /\ stable q (queue 4 2 (mds_policy 2))
  /\ stable q (queue 4 2 (fast_policy 2 K)) /\ stable q (mkmn_0_queue 4 2).
Proof.
  intros HK q. assert (positive_rates q) by (apply four_servers_positive; lra).
  repeat split;
    [apply (slow_stable_at_light_load q)|apply (mds_capacity q)|apply (fast_stable q)
    |apply (mkmn_0_stable q)]; try assumption; cbn; lia || lra.
Qed.

(** At 75% load both means exist, and the fast chain has no more jobs than the MDS queue. *)
Example fast_mean_jobs :
  let chain c := markov (four_servers (3 / 2)) (queue 4 2 c) in
  let fast := fast_policy 2 (fun tail => list_sum tail <=? 3)%nat in
  let jobs s := INR (jobs 4 2 s) in
  exists pi pi' mean mean',
    is_stationary (chain (mds_policy 2)) pi /\ has_mean (chain (mds_policy 2)) pi jobs mean
    /\ is_stationary (chain fast) pi' /\ has_mean (chain fast) pi' jobs mean' /\ mean' <= mean.
Proof.
  set (q := four_servers (3 / 2)).
  assert (Hq : positive_rates q) by (apply four_servers_positive; lra).
  assert (Hk : (1 <= 2 <= servers q)%nat) by (cbn; lia).
  destruct capacity_is_2 as [[pi Hpi] _].
  destruct (mds_jobs_finite q 2 Hq Hk pi Hpi) as [mean Mean].
  destruct (fast_stable q 2 Hq Hk _ (total_closed 3)) as [pi' Hpi']; [cbn; lra|].
  destruct (fast_outperforms_mds q 2 Hq Hk _ (total_closed 3)) as [Measures _].
  destruct (proj2 (Measures _ (jobs_congestion 4 2 Hk)) pi' pi mean Hpi' Hpi Mean)
    as (mean' & ? & ?).
  now exists pi, pi', mean, mean'.
Qed.
