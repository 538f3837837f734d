using System;

namespace UnityEngine
{
    public sealed partial class AndroidJavaException : Exception { }

    public partial class AndroidJavaObject : IDisposable
    {
        public extern void Call(string methodName, params object[] args);
        public extern ReturnType Call<ReturnType>(string methodName, params object[] args);
        public extern ReturnType CallStatic<ReturnType>(string methodName, params object[] args);
        public extern FieldType GetStatic<FieldType>(string fieldName);
        public extern void Dispose();
    }

    public partial class AndroidJavaClass : AndroidJavaObject
    {
        public extern AndroidJavaClass(string className);
    }
}
