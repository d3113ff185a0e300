(** Every claim that the program calls proved by a theorem, with its proof.
    Do not edit: run [EXACTQ_REGENERATE=1 cargo test --lib generated_proof_files]. *)

From Exactq Require Generated.Huang Generated.Shah.
From Exactq Require Import Claims.All.

Theorem theorem_1a : Exactq.Generated.Huang.theorem_1a.
Proof. exact theorem_1a_holds. Qed.

Theorem theorem_1b : Exactq.Generated.Huang.theorem_1b.
Proof. exact theorem_1b_holds. Qed.

Theorem truncation_ratios : Exactq.Generated.Huang.truncation_ratios.
Proof. exact truncation_ratios_holds. Qed.

Theorem lemma_1_corrected : Exactq.Generated.Huang.lemma_1_corrected.
Proof. exact lemma_1_corrected_holds. Qed.

Theorem lemma_1_too_large : Exactq.Generated.Huang.lemma_1_too_large.
Proof. exact lemma_1_too_large_holds. Qed.

Theorem footnote_3 : Exactq.Generated.Huang.footnote_3.
Proof. exact footnote_3_holds. Qed.

Theorem eq_27 : Exactq.Generated.Huang.eq_27.
Proof. exact eq_27_holds. Qed.

Theorem density_z_corrected : Exactq.Generated.Huang.density_z_corrected.
Proof. exact density_z_corrected_holds. Qed.

Theorem density_z_mass : Exactq.Generated.Huang.density_z_mass.
Proof. exact density_z_mass_holds. Qed.

Theorem eq_41 : Exactq.Generated.Huang.eq_41.
Proof. exact eq_41_holds. Qed.

Theorem theorem_8_k2 : Exactq.Generated.Shah.theorem_8_k2.
Proof. exact theorem_8_k2_holds. Qed.

Theorem theorem_8_k3 : Exactq.Generated.Shah.theorem_8_k3.
Proof. exact theorem_8_k3_holds. Qed.
