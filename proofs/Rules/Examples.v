(** * The hypotheses of this folder's theorems can be met, and its checks can fail *)

From Coq Require Import QArith Reals List Lia Lra.
From Exactq Require Import Stability.Countable.
From Exactq.Mds Require Import Counters Laws.
From Exactq.Checker Require Import Certificate Chains Meaning Examples.
From Exactq.Rules Require Import Policies Rewards Compare Grouping MdsCheck MdsSound.
From Exactq.Rules Require Import MdsMeaning MdsTheorem.
Import ListNotations.

(** ** Tails *)

Definition five_tails : list (list nat) := [[]; [1]; [2]; [1; 1]; [2; 1]]%nat.

Example five_tails_closed : closed (among five_tails).
Proof. now apply is_closed_sound. Qed.

(** Lowering the first entry of [2; 1] gives [1; 1]. *)
Example missing_tail : is_closed [[]; [1]; [2]; [2; 1]]%nat = false.
Proof. reflexivity. Qed.

(** ** Generators *)

(** A state of MDS(4, 3) in which one completion would lead out of the tails. *)
Definition at_the_edge : counters := [2; 2; 1; 0]%nat.

Example chains_part :
  slow 3 (among five_tails) (Completion 1) at_the_edge = at_the_edge
  /\ fast 3 (among five_tails) (Completion 1) at_the_edge = [2; 2; 0]%nat.
Proof. now split. Qed.

Example same_generator_at_the_edge c h :
  let q := {| servers := 4; Laws.lambda := 1; Laws.mu := 2 |} in
  In c [slow_policy 3 (among five_tails); fast_policy 3 (among five_tails)] ->
  change (markov q (Laws.queue 4 3 c)) h at_the_edge = rule_change q 3 c h at_the_edge.
Proof.
  intros q Either. apply (same_generator q 3 (among five_tails)).
  - destruct Either as [<-|[<-|[]]]; auto.
  - split; [cbn; intuition lia | reflexivity].
Qed.

(** ** An upper bound

    In the M/M/1 queue with λ = 1 and μ = 2, take f = j and h = j². Then f + Qh is 1 on level 0,
    and 3 − j above it. *)

Definition square := {| divisor := 1; table := [0]%Z; polynomial := [[0]; [0]; [1]]%Z |}.

Example mm1_at_most_two : exists pi value,
  qbd_stationary (qbd_chain mm1) pi
  /\ qbd_mean (qbd_chain mm1) pi (real_function mm1 queue_length) value /\ (value <= 2)%R.
Proof.
  destruct (check_stable_sound mm1) as [pi Stationary]; [now vm_compute|].
  destruct (check_upper_sound mm1 queue_length square 2 pi) as (value & Mean & Below);
    [now vm_compute..|exact Stationary|].
  exists pi, value. unfold Q2R in Below. cbn in Below. split; [|split]; easy || lra.
Qed.

Example bound_too_low : check_upper mm1 queue_length square (3 # 2) = Rejected Bounds.
Proof. now vm_compute. Qed.

Example residual_rises : check_upper mm1 queue_length queue_length 100 = Rejected Tail.
Proof. now vm_compute. Qed.

(** ** A whole certificate

    MDS(1, 1) is that queue, and so are its slow and its fast chain. *)

Definition one_server (arrivals least : Q) : mds_certificate := {|
  mds_n := 1; mds_k := 1; mds_lambda := arrivals; mds_mu := 2;
  mds_tails := [[]]; mds_states := [0; 1; -1; 0; 0; -1]%Z;
  slow_chain := mm1; fast_chain := mm1;
  mds_metrics :=
    [Between MeanJobs {| signed := queue_length; potential := square |}
       {| signed := {| divisor := 1; table := [0]%Z; polynomial := [[0]; [-1]]%Z |};
          potential := {| divisor := 2; table := [0]%Z; polynomial := [[0]; [-1]; [-1]]%Z |} |}
       {| lo := least; hi := 2 |}]
|}.

Example one_server_holds : mds_finding (one_server 1 1) = Holds (report [{| lo := 1; hi := 2 |}]).
Proof. now vm_compute. Qed.

Example one_server_too_high : mds_finding (one_server 1 (3 # 2)) = Fails Bounds.
Proof. now vm_compute. Qed.

Example one_server_other_rate : mds_finding (one_server (1 # 2) 1) = NotTheModel.
Proof. now vm_compute. Qed.

Example one_server_no_arrivals : mds_finding (one_server 0 1) = Fails Shape.
Proof. now vm_compute. Qed.

(** ** Two chains that differ

    MDS(2, 2) with λ = 1 and μ = 4, and the empty tail alone. The phase is d_0. In phase 1 the
    leading server's completion does not happen in the slow chain, and drops a batch in the fast. *)

Definition two_phases (falls : list transition) : qbd_certificate := {|
  qbd_scale := 1;
  blocks := {| boundary_states := 3; phases := 2;
               boundary := [jump 0 1 8; jump 1 2 4; jump 2 0 1]; local := [jump 0 1 8];
               boundary_up := [jump 0 0 1; jump 1 1 1]; up := [jump 0 0 1; jump 1 1 1];
               boundary_down := falls; down := falls |};
  drift := {| denominator := 2; numerators := [1; 0]%Z |};
  qbd_metrics := []
|}.

Definition fork_join : mds_certificate :=
  let over := Build_level_function in {|
  mds_n := 2; mds_k := 2; mds_lambda := 1; mds_mu := 4; mds_tails := [[]];
  mds_states := [0; 0; -1; 0; 1; -1; 0; 2; -1; 1; 0; -1; 1; 1; -1]%Z;
  slow_chain := two_phases [jump 1 0 4]; fast_chain := two_phases [jump 1 0 4; jump 1 1 4];
  mds_metrics :=
    [Between MeanJobs
       {| signed := over 1%positive [2; 1; 0] [[2; 1]; [2; 2]];
          potential := over 20%positive [8; 0; -9] [[8; 0]; [29; 21]; [12; 12]] |}
       {| signed := over 1%positive [-2; -1; 0] [[-2; -1]; [-2; -2]];
          potential := over 988%positive [-289; 0; 255] [[-289; 0]; [-652; -348]; [-228; -228]] |}
       {| lo := 136 # 247; hi := 17 # 20 |};
     Between RequestDelay
       {| signed := over 8%positive [0; 0; 3] [[0; 12]; [8; 8]];
          potential := over 40%positive [3; 0; -4] [[3; 0]; [34; 26]; [12; 12]] |}
       {| signed := over 8%positive [0; 0; -3] [[0; -20]; [-8; -8]];
          potential := over 1976%positive [-55; 0; 34] [[-55; 0]; [-1042; -738]; [-228; -228]] |}
       {| lo := 415 # 988; hi := 11 # 20 |}]%Z
|}.

(** Each server alone is an M/M/1 queue, so the true mean of the jobs is 2/3. *)
Example fork_join_bounded :
  let q := mds_rates fork_join in
  exists pi jobs_mean delay, is_stationary (mds_queue q 2) pi
    /\ has_value q 2 pi MeanJobs jobs_mean /\ has_value q 2 pi RequestDelay delay
    /\ (136 / 247 <= jobs_mean <= 17 / 20 /\ 415 / 988 <= delay <= 11 / 20)%R.
Proof.
  edestruct (check_mds_sound fork_join) as [[pi Stationary] Bounds];
    [vm_compute; reflexivity|]. specialize (Bounds pi Stationary).
  destruct (Forall_inv Bounds) as (jobs_mean & ? & ?).
  destruct (Forall_inv (Forall_inv_tail Bounds)) as (delay & ? & ?).
  now exists pi, jobs_mean, delay.
Qed.

(** With d_0 = k a batch could not be waiting. *)
Example no_state : is_state (among [[]]) 1 [2; 0]%nat = false.
Proof. reflexivity. Qed.
