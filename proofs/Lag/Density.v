(** * The density of Z, its mass and its mean

    The closed forms here are derived from the definition of Z. The paper's formulas are held
    against them in [Exactq.Claims]. *)

From Coq Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Lag.Definitions Lag.Integrals.

Lemma exponential_cdf_closed_form rate z : exponential_cdf rate z = 1 - exp (- rate * z).
Proof.
  unfold exponential_cdf, exponential_density.
  rewrite (RInt_primitive (fun y => - exp (- rate * y))).
  - rewrite Rmult_0_r, exp_0. ring.
  - intros y. auto_derive; [easy|ring].
  - intros y. now auto_derive.
Qed.

Lemma sum_cdf_closed_form a b z : a <> b ->
  sum_cdf (exponential_cdf a) (exponential_density b) z
  = 1 - (b * exp (- a * z) - a * exp (- b * z)) / (b - a).
Proof.
  intros Hab. unfold sum_cdf, exponential_density.
  rewrite (RInt_ext _ (fun y => (1 - exp (- a * (z - y))) * (b * exp (- b * y))))
    by (intros; now rewrite exponential_cdf_closed_form).
  rewrite (RInt_primitive (fun y => (b / (b - a) * exp (- a * (z - y)) - 1) * exp (- b * y))).
  - rewrite Rminus_eq_0, Rminus_0_r, !Rmult_0_r, exp_0. field. lra.
  - intros y. auto_derive; [easy|]. unfold Rminus. field. lra.
  - intros y. now auto_derive.
Qed.

Section Z.
  Variables r mu : R.
  Hypothesis r_at_least_2 : 2 <= r.
  Hypothesis mu_positive : 0 < mu.

  Theorem z_cdf_closed_form z :
    z_cdf r mu z
    = (1 - exp (- mu * z))
      * (1 - ((2 * r - 1) * exp (- mu * z) - exp (- ((2 * r - 1) * mu) * z)) / (2 * r - 2)).
  Proof.
    unfold z_cdf, max_cdf.
    rewrite exponential_cdf_closed_form, sum_cdf_closed_form by nra. field. split; nra.
  Qed.

  (** The density as a combination of four functions, one for each rate of decay. *)
  Definition four_terms (term : R -> R) : R :=
    (4 * r - 3) * mu / (2 * r - 2) * term mu
    + - (2 * r - 1) * mu / (2 * r - 2) * term ((2 * r - 1) * mu)
    + - (2 * r - 1) * 2 * mu / (2 * r - 2) * term (2 * mu)
    + 2 * r * mu / (2 * r - 2) * term (2 * r * mu).

  Theorem z_cdf_derivative z : is_derive (z_cdf r mu) z (four_terms (fun a => exp (- a * z))).
  Proof.
    eapply is_derive_ext; [intros y; symmetry; apply z_cdf_closed_form|].
    auto_derive; [easy|]. unfold four_terms.
    replace (- (2 * mu) * z) with (- mu * z + - mu * z) by ring.
    replace (- (2 * r * mu) * z) with (- mu * z + - ((2 * r - 1) * mu) * z) by ring.
    rewrite !exp_plus. field. lra.
  Qed.

  Theorem z_density_closed_form z : z_density r mu z = four_terms (fun a => exp (- a * z)).
  Proof. apply is_derive_unique, z_cdf_derivative. Qed.

  Lemma integral_four_terms (term : R -> R -> R) (value : R -> R) :
    (forall a, 0 < a -> integrates_to (term a) (value a)) ->
    integrates_to (fun z => four_terms (fun a => term a z)) (four_terms value).
  Proof.
    intros Hterm. unfold four_terms.
    do 3 (apply integrates_to_plus; [|apply integrates_to_scal, Hterm; nra]).
    apply integrates_to_scal, Hterm, mu_positive.
  Qed.

  Theorem z_density_mass : integrates_to (z_density r mu) 1.
  Proof.
    apply (integrates_to_ext _ _ _ _ (integral_four_terms _ _ integral_exp)).
    - intros z. now rewrite z_density_closed_form.
    - unfold four_terms. field. lra.
  Qed.

  Theorem z_density_mean :
    integrates_to (fun z => z * z_density r mu z)
                  ((12 * r ^ 2 - 4 * r + 1) / (4 * r * (2 * r - 1) * mu)).
  Proof.
    apply (integrates_to_ext _ _ _ _ (integral_four_terms _ _ integral_z_exp)).
    - intros z. rewrite z_density_closed_form. unfold four_terms. ring.
    - unfold four_terms. field. lra.
  Qed.

  (** Any other coefficient in the last term gives another mass. *)
  Theorem z_density_altered_mass c :
    integrates_to (fun z => z_density r mu z + c * exp (- (2 * r * mu) * z))
                  (1 + c / (2 * r * mu)).
  Proof.
    apply (integrates_to_ext _ _ _ _ (integrates_to_plus _ _ _ _ z_density_mass
             (integrates_to_scal c _ _ (integral_exp (2 * r * mu) ltac:(nra))))).
    - reflexivity.
    - field. lra.
  Qed.
End Z.
