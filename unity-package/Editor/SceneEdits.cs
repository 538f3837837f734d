using System.Collections.Generic;
using UnityEditor;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Makes an edit part of the scene, and a step of the editor's own undo.</summary>
    internal static class SceneEdits
    {
        public static void Record(MoteCloud cloud, string step, MoteCloud madePiece = null)
        {
            if (Application.isPlaying)
                return;
            if (madePiece != null)
                Undo.RegisterCreatedObjectUndo(madePiece.gameObject, step);
            // Each piece stores what it needs in order to be a prefab of its own.
            List<MoteCloud> family = cloud.Root.GetPieces();
            family.Add(cloud.Root);
            Undo.RecordObjects(family.ToArray(), step);
            cloud.StoreEdits();
            family.ForEach(PrefabUtility.RecordPrefabInstancePropertyModifications);
        }

        public static void Discard(MoteCloud cloud)
        {
            foreach (MoteCloud piece in MoteRuntime.Clouds.ToArray())
            {
                if (piece != null && piece != cloud && piece.Root == cloud)
                    Undo.DestroyObjectImmediate(piece.gameObject);
            }
            // Last, since destroying an object may end a recording.
            Undo.RecordObject(cloud, "Discard edits");
            cloud.DiscardEdits();
            PrefabUtility.RecordPrefabInstancePropertyModifications(cloud);
        }
    }
}
