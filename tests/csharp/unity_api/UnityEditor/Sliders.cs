using UnityEngine;

namespace UnityEditor
{
    public sealed partial class EditorGUILayout
    {
        public static extern float Slider(string label, float value, float leftValue, float rightValue, params GUILayoutOption[] options);
    }
}
