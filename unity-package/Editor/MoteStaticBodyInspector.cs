using UnityEditor;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Outside Play mode a body has no colliders, so these buttons lend it some for baking a NavMesh.</summary>
    [CustomEditor(typeof(MoteStaticBody)), CanEditMultipleObjects]
    internal sealed class MoteStaticBodyInspector : Editor
    {
        public override void OnInspectorGUI()
        {
            serializedObject.Update();
            DrawPropertiesExcluding(serializedObject, new[] { "m_Script" });
            serializedObject.ApplyModifiedProperties();
            if (Application.isPlaying || targets.Length > 1)
                return;

            var body = (MoteStaticBody)target;
            if (GUILayout.Button("Make colliders for baking"))
                body.Wait();
            if (GUILayout.Button("Remove those colliders"))
                body.Forget();
        }
    }
}
