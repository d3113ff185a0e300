(** * What a certificate of the MDS queue claims

    The queue is Algorithm 1 of Shah, Lee and Ramchandran, server by server ([Mds.Servers]), and a
    request is as in [Mds.Requests]. This file holds definitions only. *)

From Coq Require Import Reals List.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums Stability.Countable Checker.Meaning Rules.Rewards Rules.MdsCheck.
From Exactq.Mds Require Import Servers Requests Laws OnServers.

Section Queue.
  Variables (q : rates) (k : nat).

  Definition mds_queue : chain := markov q (on_servers (servers q) k (algorithm_1 k)).

  (** The chance that a request which finds x is still there m ticks later. *)
  Definition stays (m : nat) (x : system) : R :=
    expected q (serve k) m (fun r => if in_system r then 1 else 0) (enter k x).

  (** A request finds the queue in the distribution π. The mean of its ticks is the sum over m of
      its chances to take more than m, and a tick takes 1/clock on average. The delay of a job is
      by Little's law. *)
  Definition has_value (pi : system -> R) (name : metric) (value : R) : Prop :=
    let has_mean := has_mean mds_queue pi in
    let has_chance (test : system -> bool) := has_mean (fun x => INR (Nat.b2n (test x))) in
    let jobs := system_jobs k (servers q) in
    match name with
    | MeanJobs => has_mean (fun x => INR (jobs x)) value
    | JobDelay => has_mean (fun x => INR (jobs x) / (INR k * lambda q)) value
    | RequestDelay =>
        exists chance, (forall m, has_mean (stays m) (chance m))
          /\ is_lim_seq (fun ticks => ∑ m ∈ seq 0 ticks, chance m) (clock q * value)
    | PEmpty => has_chance (fun x => jobs x =? 0) value
    | MoreThan most => has_chance (fun x => most <? jobs x) value
    | PWait => has_chance (fun x => length (idle x) <? k) value
    | PDrop => has_chance (fun _ => false) value
    | MaxThroughput | Unknown => False
    end.

  (** [Mds.Capacity] shows that nμ/k is the capacity. *)
  Definition mds_metric_holds (pi : system -> R) (metric : mds_metric) : Prop :=
    match metric with
    | Between name _ _ claim => exists value, has_value pi name value /\ in_bounds claim value
    | MdsCapacity claim => in_bounds claim (INR (servers q) * mu q / INR k)
    end.
End Queue.

Definition mds_rates (c : mds_certificate) : rates :=
  {| servers := mds_n c; lambda := Q2R (mds_lambda c); mu := Q2R (mds_mu c) |}.
