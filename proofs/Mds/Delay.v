(** * The mean delay of a request, and the reward that measures it

    [Mds.Little] connects the two. This file holds definitions only. *)

From Coq Require Import Reals List.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums Mds.Counters Mds.Laws.

(** The mean ticks of a request that finds the distribution π, over the clock's rate. *)
Definition mean_delay (q : rates) (k : nat) (c : policy) (pi : counters -> R) (value : R) : Prop :=
  exists chance,
    (forall m, has_mean (markov q (queue (servers q) k c)) pi (late q k c m) (chance m))
    /\ is_lim_seq (fun ticks => ∑ m ∈ seq 0 ticks, chance m) (clock q * value).

Fixpoint harmonic (s : nat) : R := match s with O => 0 | S fewer => harmonic fewer + / INR s end.

(** If e starts the last job of a batch, g of the number of its jobs that are done. Otherwise 0. *)
Definition on_last_start (k : nat) (c : policy) (g : nat -> R) (s : counters) (e : event) : R :=
  match e with
  | Arrival => if k <=? hd O s then g O else 0
  | Completion _ => if length (c e s) <? length s then g (hd O (c e s)) else 0
  end.

(** The waiting batches, and the rate of last starts times the mean time to the end from there. *)
Definition requests (q : rates) (k : nat) (c : policy) (s : counters) : R :=
  INR (waiting_batches s)
  + weighted q (on_last_start k c (fun done => harmonic (k - done) / mu q) s).
