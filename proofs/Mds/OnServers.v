(** * A scheduling rule as a Markov chain on the servers themselves

    Its states are those that the rule reaches from the empty queue, and none are merged. This file
    holds definitions only. *)

From Coq Require Import Reals Rlogic List.
From Exactq.Mds Require Import Counters Servers Laws.
Import ListNotations.
Local Open Scope nat_scope.

Definition same_system (x y : system) : {x = y} + {x <> y}.
Proof. repeat decide equality. Defined.

Fixpoint words {A} (letters : list A) (longest : nat) : list (list A) :=
  [] :: match longest with
        | 0 => []
        | S rest => flat_map (fun a => map (cons a) (words letters rest)) letters
        end.

(** Level j holds the reachable states with j jobs, as [Reachable.in_servers_level] shows. *)
Definition on_servers (n k : nat) (rule : event -> system -> system) : process :=
  let sets := words (seq 0 n) n in
  let systems j := flat_map (fun idle => map (System idle) (words sets j)) sets in
  let wanted j x :=
    if sig_not_dec (reachable n rule x /\ system_jobs k n x = j) then true else false in
  {| carrier := system; decide := same_system;
     level j := nodup same_system (filter (wanted j) (systems j));
     level_of := system_jobs k n; start := all_idle n; move := rule |}.

Definition acts_as (n : nat) (rule other : event -> system -> system) : Prop :=
  forall e x, reachable n rule x -> rule e x = other e x.
